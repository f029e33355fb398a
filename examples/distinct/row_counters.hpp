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

/// The values that stand for none. As in SQL, a combination that has one is not counted either.
struct null_values {
  bool empty = true;
  std::vector<std::string> texts;

  [[nodiscard]] bool include(std::string_view value) const {
    return value.empty() ? empty : !texts.empty() && std::ranges::count(texts, value) > 0;
  }

  [[nodiscard]] bool include_any(std::span<const std::string_view> values) const {
    return std::ranges::count_if(values, [this](std::string_view each) { return include(each); }) >
           0;
  }
};

/// Refuses a count whose sketches need more bytes than `--max-memory` allows.
void check_memory(std::uint64_t bytes, cardinality::read_limit limit);

/// Counts each column alone, in a copy of `initial`.
class column_counter final : public row_sink {
 public:
  /// It refuses more columns than the limit has room for.
  column_counter(const sketch& initial, item_rule rule, const null_values& nulls,
                 cardinality::read_limit limit)
      : initial_(initial), rule_(rule), nulls_(nulls), limit_(limit) {}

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
  combination_counter(sketch& target, item_hasher hash, const null_values& nulls)
      : target_(target), hash_(std::move(hash)), nulls_(nulls) {}

  void add_rows(std::span<const std::string_view> values, std::size_t width) override;

 private:
  sketch& target_;
  item_hasher hash_;
  const null_values& nulls_;
  std::vector<cardinality::hashed_item> hashes_;
};

/// Takes the last `members` columns for a key, and counts the combinations of the others for each.
class key_counter final : public row_sink {
 public:
  key_counter(keyed_sketches& target, std::size_t members, item_hasher hash,
              const null_values& nulls)
      : target_(target), members_(members), hash_(std::move(hash)), nulls_(nulls) {}

  void add_rows(std::span<const std::string_view> values, std::size_t width) override;

 private:
  /// These fill `rows_`, and return how many rows count. A pair is an item and its key.
  std::size_t take_pairs(std::span<const std::string_view> values);
  std::size_t take_rows(std::span<const std::string_view> values, std::size_t width);

  keyed_sketches& target_;
  std::size_t members_;
  item_hasher hash_;
  const null_values& nulls_;
  keyed_rows rows_;
};

}  // namespace distinct
