#pragma once

// Turns lines and field values into the items that a sketch counts.

#include <atomic>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include <cardinality/hash/composite_key.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>

#include "input/line_sink.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// How a value is interpreted. An empty value, if it is counted at all, is always a text.
enum class item_type : std::uint8_t {
  text,
  integer,         ///< Any value of int64 or uint64.
  signed_integer,  ///< Only values of int64, as in SQL.
};

/// Parses a decimal integer with an optional sign, and returns its 64 bits. Throws `refused_line`
/// if `text` is not an integer, or is out of range for `type`.
std::int64_t integer_in(std::string_view text, item_type type);

/// Tracks whether every value could have been read as an integer, so that the tool can suggest
/// `--integers`. It is thread-safe.
class integer_watch {
 public:
  /// Checks one value.
  void see(std::string_view value) {
    if (!saw_text_.load(std::memory_order_relaxed)) see({&value, 1});
  }

  /// Checks several values. Empty ones are ignored.
  void see(std::span<const std::string_view> values);

  /// Records that some value was not an integer.
  void see_text() { saw_text_ = true; }

  /// Whether it saw at least one integer, and nothing else.
  [[nodiscard]] bool saw_only_integers() const { return saw_integer_ && !saw_text_; }

 private:
  std::atomic<bool> saw_integer_ = false;
  std::atomic<bool> saw_text_ = false;
};

/// How values become items.
struct item_rule {
  item_type type = item_type::text;
  integer_watch* watch = nullptr;  ///< If not null, it sees each value.
};

/// Hashes values as the library hashes the same strings or integers in a program.
class item_hasher {
 public:
  /// Uses `default_hasher` with `seed`.
  item_hasher(item_rule rule, std::uint64_t seed) : rule_(rule), hash_(seed) {}

  /// Hashes one value. Throws `refused_line` if it should be an integer and is not.
  [[nodiscard]] cardinality::hashed_item operator()(std::string_view value) const {
    if (rule_.watch != nullptr) rule_.watch->see(value);
    if (rule_.type == item_type::text || value.empty()) return {hash_(value)};
    return {hash_(integer_in(value, rule_.type))};
  }

  /// Hashes two or more values as one tuple. Unlike the other overloads, it is not thread-safe.
  [[nodiscard, gnu::flatten]] cardinality::hashed_item operator()(
      std::span<const std::string_view> values) {
    if (rule_.type == item_type::text) {
      if (rule_.watch != nullptr) rule_.watch->see(values);
      return {hash_(cardinality::composite_key(values))};
    }
    members_.resize(values.size());
    for (std::size_t i = 0; i < values.size(); ++i) members_[i] = (*this)(values[i]);
    return {hash_(cardinality::composite_key(members_))};
  }

  /// Returns the hash of a long line. Throws `refused_line` if items must be integers.
  [[nodiscard]] cardinality::hashed_item operator()(const long_line& line) const;

 private:
  item_rule rule_;
  cardinality::default_hasher hash_;
  std::vector<cardinality::hashed_item> members_;
};

/// Gives a sketch the items that lines or values stand for.
class item_sink final : public line_sink {
 public:
  /// `target` must outlive the sink.
  item_sink(item_rule rule, sketch& target) : rule_(rule), target_(target) {}

  /// Adds each line to the sketch, as a text or as an integer.
  void add_lines(std::span<const std::string_view> lines) override;

  /// Adds the line's hash. Throws if items must be integers, or the sketch is another system's.
  void add_long_line(const long_line& line) override;

 private:
  void add_texts(std::span<const std::string_view> texts);

  item_rule rule_;
  sketch& target_;
  std::vector<cardinality::hashed_item> hashes_;
  std::vector<std::int64_t> integers_;
};

}  // namespace distinct
