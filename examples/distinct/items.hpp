#pragma once

// What item a text stands for.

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

/// What a value is taken for. An empty one that is counted at all is always a text.
enum class item_type : std::uint8_t {
  text,
  integer,         ///< Of 64 bits, signed or not.
  signed_integer,  ///< As in SQL.
};

/// The bits of a whole number in decimal digits, after a sign or none. It throws `refused_line` for
/// any other text.
std::int64_t integer_in(std::string_view text, item_type type);

/// Notes whether all the values that it sees could have been read as integers. Threads may share
/// it.
class integer_watch {
 public:
  void see(std::string_view value) {
    if (!saw_text_.load(std::memory_order_relaxed)) see({&value, 1});
  }
  void see(std::span<const std::string_view> values);
  void see_text() { saw_text_ = true; }

  /// Whether it saw one or more, and nothing else.
  [[nodiscard]] bool saw_only_integers() const { return saw_integer_ && !saw_text_; }

 private:
  std::atomic<bool> saw_integer_ = false;
  std::atomic<bool> saw_text_ = false;
};

/// How values become items.
struct item_rule {
  item_type type = item_type::text;
  integer_watch* watch = nullptr;  ///< It sees each value, if there is one.
};

/// Hashes values as a program hashes the items that they stand for.
class item_hasher {
 public:
  item_hasher(item_rule rule, std::uint64_t seed) : rule_(rule), hash_(seed) {}

  [[nodiscard]] cardinality::hashed_item operator()(std::string_view value) const {
    if (rule_.watch != nullptr) rule_.watch->see(value);
    if (rule_.type == item_type::text || value.empty()) return {hash_(value)};
    return {hash_(integer_in(value, rule_.type))};
  }

  /// Two or more are the tuple of their items. Threads may not share this call.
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

  /// Refuses the line, unless it may be a text.
  [[nodiscard]] cardinality::hashed_item operator()(const long_line& line) const;

 private:
  item_rule rule_;
  cardinality::default_hasher hash_;
  std::vector<cardinality::hashed_item> members_;
};

/// Gives a sketch the items that lines or values stand for.
class item_sink final : public line_sink {
 public:
  item_sink(item_rule rule, sketch& target) : rule_(rule), target_(target) {}

  void add_lines(std::span<const std::string_view> lines) override;
  void add_long_line(const long_line& line) override;

 private:
  void add_texts(std::span<const std::string_view> texts);

  item_rule rule_;
  sketch& target_;
  std::vector<cardinality::hashed_item> hashes_;
  std::vector<std::int64_t> integers_;
};

}  // namespace distinct
