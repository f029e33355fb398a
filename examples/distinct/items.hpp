#pragma once

// What item a text stands for.

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>

#include "input/line_sink.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// What a value is taken for. An empty one that is counted at all is always a text.
enum class item_type : std::uint8_t {
  text,
  integer,         ///< Of 64 bits, signed or not.
  signed_integer,  ///< As in SQL.
};

/// The bits of a whole number in decimal digits, after a sign or none. It throws `refused_line` for
/// any other text.
std::int64_t integer_in(std::string_view text, item_type type);

/// Hashes values as a program hashes the items that they stand for.
class item_hasher {
 public:
  item_hasher(item_type type, std::uint64_t seed) : type_(type), hash_(seed) {}

  [[nodiscard]] cardinality::hashed_item operator()(std::string_view value) const {
    if (type_ == item_type::text || value.empty()) return {hash_(value)};
    return {hash_(integer_in(value, type_))};
  }

  /// Two or more are the tuple of their items.
  [[nodiscard]] cardinality::hashed_item operator()(
      std::span<const std::string_view> values) const {
    std::uint64_t so_far = values.size();
    for (const std::string_view value : values)
      so_far = cardinality::detail::chained(hash_, so_far, (*this)(value).hash);
    return {so_far};
  }

  /// Refuses the line, unless it may be a text.
  [[nodiscard]] cardinality::hashed_item operator()(const long_line& line) const;

 private:
  item_type type_;
  cardinality::default_hasher hash_;
};

/// Gives a sketch the items that lines or values stand for.
class item_sink final : public line_sink {
 public:
  item_sink(item_type type, sketch& target) : type_(type), target_(target) {}

  void add_lines(std::span<const std::string_view> lines) override;
  void add_long_line(const long_line& line) override;

 private:
  item_type type_;
  sketch& target_;
  std::vector<std::int64_t> integers_;
};

}  // namespace distinct
