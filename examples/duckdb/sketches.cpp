#include "sketches.hpp"

#include <algorithm>
#include <limits>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/interop/text.hpp>

#include "items.hpp"

namespace sql {

void check_size(const any_sketch& sketch) {
  if (sketch.memory_usage() <= largest_sketch) return;
  throw std::length_error("the sketch needs " + std::to_string(sketch.memory_usage()) +
                          " bytes of memory, and the limit is " + std::to_string(largest_sketch));
}

sketch_column::sketch_column(const column& source) : source_(source) {
  const duckdb_type id = duckdb_get_type_id(source.type().get());
  is_text_ = id == DUCKDB_TYPE_VARCHAR;
  if (!is_text_ && id != DUCKDB_TYPE_BLOB && id != DUCKDB_TYPE_SQLNULL) {
    throw std::invalid_argument("a sketch is a BLOB or its text, and not " +
                                name_of(source.type()) + "; sketch_agg makes one from items");
  }
}

void sketch_column::unite_into(std::optional<any_sketch>& all, std::size_t row,
                               sketch_format format) const {
  if (source_.is_null(row)) return;
  const std::string_view stored = source_.text(row);
  const auto decoded = is_text_ ? cardinality::from_cell(stored) : std::vector<std::byte>();
  if (is_text_ && decoded.empty()) return;  // An export's spelling of NULL.
  const auto bytes = is_text_ ? std::span(decoded) : std::as_bytes(std::span(stored));
  try {
    unite_serialized(all, bytes, {format, {}, cardinality::read_limit(largest_sketch)});
  } catch (const cardinality::error& refusal) {
    if (refusal.code() != cardinality::errc::corrupt_data) throw;
    const auto other = other_format_of(bytes, format);
    if (!other) throw;
    throw std::invalid_argument(std::string(refusal.what()) + "; the format '" +
                                std::string(format_name(*other)) + "' would read it");
  }
}

void set_count(result_row result, std::uint64_t count) {
  constexpr std::uint64_t highest = std::numeric_limits<std::int64_t>::max();
  result.set(static_cast<std::int64_t>(std::min(count, highest)));
}

void set_sketch(result_row result, const any_sketch& sketch) {
  check_size(sketch);  // Or no query could read it again.
  result.set(serialize(sketch, cardinality::encoding::compact));
}

}  // namespace sql
