#include "input/csv/read_tables.hpp"

#include <cstddef>

#include "input/csv/table_reader.hpp"
#include "input/threads.hpp"

namespace distinct {
namespace {

void split_block(const table_block& block, row_splitter& splitter) {
  try {
    splitter.split(block.text, block.from->columns);
  } catch (const refused_line& refusal) {
    const std::string_view rows = block.text.rows();
    const auto before = rows.substr(0, static_cast<std::size_t>(refusal.line.data() - rows.data()));
    throw block.from->refusal(1 + block.lines_before + block.from->syntax.ends.count_in(before),
                              refusal.what());
  }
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
  return reader.column_names();
}

}  // namespace distinct
