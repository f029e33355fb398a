#include "row_counters.hpp"

#include <stdexcept>

namespace distinct {

void check_memory(std::uint64_t bytes, cardinality::read_limit limit) {
  if (bytes <= limit.bytes()) return;
  throw std::runtime_error("the count needs " + std::to_string(bytes) +
                           " bytes of memory, and --max-memory is " +
                           std::to_string(limit.bytes()));
}

void column_counter::add_rows(std::span<const std::string_view> values, std::size_t width) {
  if (sketches.empty()) {
    check_memory(std::uint64_t{width} * initial_.memory_usage(), limit_);
    sketches.assign(width, initial_);
    for (sketch& each : sketches) sinks_.emplace_back(rule_, each);
  }
  for (std::size_t column = 0; column < width; ++column) {
    column_.clear();
    for (std::size_t at = column; at < values.size(); at += width) {
      if (!nulls_.include(values[at])) column_.push_back(values[at]);
    }
    sinks_[column].add_lines(column_);
  }
}

void combination_counter::add_rows(std::span<const std::string_view> values, std::size_t width) {
  hashes_.clear();
  for (; !values.empty(); values = values.subspan(width)) {
    const auto row = values.first(width);
    if (!nulls_.include_any(row)) hashes_.push_back(hash_(row));
  }
  target_.add_range(cardinality::arrow_column(hashes_));
}

void key_counter::add_rows(std::span<const std::string_view> values, std::size_t width) {
  rows_.resize(members_, values.size() / width);
  rows_.resize(members_, width == 2 ? take_pairs(values) : take_rows(values, width));
  target_.add(rows_);
}

// `flatten` inlines the hash of a short text into the loop.
[[gnu::flatten]] std::size_t key_counter::take_pairs(std::span<const std::string_view> values) {
  std::size_t count = 0;
  for (; !values.empty(); values = values.subspan(2)) {
    if (nulls_.include(values[0])) continue;
    rows_.keys[0][count] = values[1];
    rows_.items[count++] = hash_(values[0]);
  }
  return count;
}

std::size_t key_counter::take_rows(std::span<const std::string_view> values, std::size_t width) {
  std::size_t count = 0;
  for (; !values.empty(); values = values.subspan(width)) {
    const auto counted = values.first(width - members_);
    if (nulls_.include_any(counted)) continue;
    for (std::size_t i = 0; i < members_; ++i) rows_.keys[i][count] = values[counted.size() + i];
    rows_.items[count++] = counted.size() == 1 ? hash_(counted[0]) : hash_(counted);
  }
  return count;
}

}  // namespace distinct
