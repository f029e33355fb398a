#include "input/csv/read_tables.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "input/csv/table_reader.hpp"
#include "input/threads.hpp"

namespace distinct {
namespace {

/// The number of the line on which `part`, a view of the block's text, starts.
std::uint64_t line_of(std::string_view part, const table_block& block) {
  const std::string_view rows = block.text.rows();
  const auto before = static_cast<std::size_t>(part.data() - rows.data());
  return 1 + block.lines_before + block.from->syntax.ends.count_in(rows.substr(0, before));
}

void split_block(const table_block& block, row_splitter& splitter) {
  table& from = *block.from;
  try {
    splitter.split(block.text, from.columns);
  } catch (const too_wide_row& refusal) {
    throw from.refusal(line_of(refusal.line, block), refusal.what(), true);
  } catch (const refused_line& refusal) {
    throw from.refusal(line_of(refusal.line, block), refusal.what());
  }

  std::uint64_t known = from.swallowing_line;
  if (known <= block.lines_before) return;
  const std::string_view field = field_with_rows(block.text, from.columns.names.size());
  if (field.empty()) return;
  const std::uint64_t line = line_of(field, block);
  while (line < known && !from.swallowing_line.compare_exchange_weak(known, line)) continue;
}

}  // namespace

std::vector<std::string> read_tables(std::span<const std::string> paths,
                                     const read_options& reading, const table_options& options,
                                     std::span<row_sink* const> sinks, byte_counter& bytes_read) {
  table_reader reader(paths, reading, options, bytes_read);
  earliest_failure failure;
  run_side_by_side(sinks.size(), [&](std::size_t thread) {
    row_splitter splitter(*sinks[thread]);
    table_block block;
    try {
      while (!failure.ends(earliest_failure::last) && reader.next(block))
        split_block(block, splitter);
    } catch (...) {
      failure.record(block.position);
    }
  });
  failure.rethrow();
  if (reading.warn != nullptr) std::ranges::for_each(reader.warnings(), reading.warn);
  return reader.column_names();
}

}  // namespace distinct
