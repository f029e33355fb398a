#pragma once

// The ways to count the rows of a table. Each thread has a counter of its own.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/csv/row_splitter.hpp"
#include "items.hpp"
#include "sketch/keyed_sketches.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// The values that mean NULL. As in SQL, a combination that contains a NULL is not counted.
struct null_values {
  bool empty = true;
  std::vector<std::string> texts;

  /// Whether `value` is NULL.
  [[nodiscard]] bool include(std::string_view value) const {
    return value.empty() ? empty : !texts.empty() && std::ranges::count(texts, value) > 0;
  }

  /// Whether any of `values` is NULL.
  [[nodiscard]] bool include_any(std::span<const std::string_view> values) const {
    return std::ranges::count_if(values, [this](std::string_view each) { return include(each); }) >
           0;
  }
};

/// Throws if `bytes` is over `limit`, the value of `--max-memory`.
void check_memory(std::uint64_t bytes, cardinality::read_limit limit);

/// Counts each column alone, in a copy of `initial`.
class column_counter final : public row_sink {
 public:
  /// `add_rows` throws if an empty sketch for each column would already exceed `limit`.
  column_counter(const sketch& initial, item_rule rule, const null_values& nulls,
                 cardinality::read_limit limit)
      : initial_(initial), rule_(rule), nulls_(nulls), limit_(limit) {}

  /// Adds each value that is not NULL to the sketch of its column.
  void add_rows(std::span<const std::string_view> values, std::size_t width) override;

  /// One for each column, or none if there was no row.
  std::vector<sketch> sketches;

 private:
  const sketch& initial_;
  item_rule rule_;
  const null_values& nulls_;
  cardinality::read_limit limit_;
  std::vector<item_sink> sinks_;
  std::vector<std::string_view> column_;
};

/// Counts the combinations of all columns.
class combination_counter final : public row_sink {
 public:
  /// `target` and `nulls` must outlive the counter.
  combination_counter(sketch& target, item_hasher hash, const null_values& nulls)
      : target_(target), hash_(std::move(hash)), nulls_(nulls) {}

  /// Adds each row that has no NULL to the sketch, as one tuple.
  void add_rows(std::span<const std::string_view> values, std::size_t width) override;

 private:
  sketch& target_;
  item_hasher hash_;
  const null_values& nulls_;
  std::vector<cardinality::hashed_item> hashes_;
};

/// Counts by group. The last `members` columns are the key, and the others are the item.
class key_counter final : public row_sink {
 public:
  /// `target` and `nulls` must outlive the counter.
  key_counter(keyed_sketches& target, std::size_t members, item_hasher hash,
              const null_values& nulls)
      : target_(target), members_(members), hash_(std::move(hash)), nulls_(nulls) {}

  /// Adds each row's item under its key, unless the item contains a NULL.
  void add_rows(std::span<const std::string_view> values, std::size_t width) override;

 private:
  /// Fills `rows_` from rows of one item and one key, and returns how many rows it kept.
  std::size_t take_pairs(std::span<const std::string_view> values);

  /// Fills `rows_` from rows of `width` values, and returns how many rows it kept.
  std::size_t take_rows(std::span<const std::string_view> values, std::size_t width);

  keyed_sketches& target_;
  std::size_t members_;
  item_hasher hash_;
  const null_values& nulls_;
  keyed_rows rows_;
};

}  // namespace distinct
