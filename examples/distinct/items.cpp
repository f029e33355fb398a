#include "items.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstring>
#include <limits>
#include <stdexcept>
#include <string>
#include <system_error>

namespace distinct {
namespace {

void check_long_line(item_rule rule) {
  if (rule.type != item_type::text) throw refused_line("is too long to be an integer", {});
  if (rule.watch != nullptr) rule.watch->see_text();
}

/// Whether `value` is 1 to 16 digits, which always fit in 64 bits. It uses SWAR (SIMD within a
/// register) on the first and the last word of the value, which may overlap.
bool is_short_number(std::string_view value) {
  const auto ends_are_digits = [value]<class Word>(Word ones) {
    std::array<Word, 2> ends{};
    std::memcpy(ends.data(), &value.front(), sizeof ones);
    std::memcpy(&ends[1], &value[value.size() - sizeof ones], sizeof ones);
    // A byte is a digit if its high nibble is 3, both before and after 6 is added.
    const auto flaws = [ones](Word word) {
      return (word ^ 0x30 * ones) | ((word + 6 * ones) ^ 0x30 * ones);
    };
    return ((flaws(ends[0]) | flaws(ends[1])) & 0xf0 * ones) == 0;
  };
  if (value.size() >= 8)
    return value.size() <= 16 && ends_are_digits(std::uint64_t{0x0101010101010101});
  if (value.size() >= 4) return ends_are_digits(std::uint32_t{0x01010101});
  return std::ranges::all_of(value, [](char byte) { return byte >= '0' && byte <= '9'; });
}

}  // namespace

[[gnu::noinline]] void integer_watch::see(std::span<const std::string_view> values) {
  if (saw_text_.load(std::memory_order_relaxed)) return;
  try {
    bool has_integer = false;
    for (const std::string_view value : values) {
      if (value.empty()) continue;  // It is the same item either way.
      if (!is_short_number(value)) integer_in(value, item_type::integer);
      has_integer = true;
    }
    if (has_integer && !saw_integer_.load(std::memory_order_relaxed)) saw_integer_ = true;
  } catch (const refused_line&) {
    see_text();
  }
}

[[gnu::noinline]] std::int64_t integer_in(std::string_view text, item_type type) {
  const bool negative = text.starts_with('-');
  const char* const end = text.data() + text.size();
  std::uint64_t magnitude = 0;
  const auto [stop, failure] =
      std::from_chars(text.data() + (negative || text.starts_with('+') ? 1 : 0), end, magnitude);
  if (failure == std::errc::invalid_argument || stop != end)
    throw refused_line("has " + cited(text) + ", which is not an integer", text);
  constexpr std::uint64_t largest = std::numeric_limits<std::int64_t>::max();
  const bool fits =
      negative ? magnitude <= largest + 1 : magnitude <= largest || type == item_type::integer;
  if (failure != std::errc() || !fits)
    throw refused_line("has " + cited(text) + ", which is out of range for a 64-bit integer", text);
  return static_cast<std::int64_t>(negative ? 0 - magnitude : magnitude);
}

cardinality::hashed_item item_hasher::operator()(const long_line& line) const {
  check_long_line(rule_);
  return {line.hash};
}

void item_sink::add_lines(std::span<const std::string_view> lines) {
  if (rule_.watch != nullptr) rule_.watch->see(lines);
  if (rule_.type == item_type::text) {
    add_texts(lines);
    return;
  }
  integers_.clear();
  for (const std::string_view& line : lines) {
    if (!line.empty()) {
      integers_.push_back(integer_in(line, rule_.type));
      continue;
    }
    // For some sketches the order matters.
    target_.add_range(cardinality::arrow_column(integers_));
    integers_.clear();
    target_.add(line);
  }
  target_.add_range(cardinality::arrow_column(integers_));
}

// Hashing is faster here than inside `any_sketch`: this file is compiled at a higher optimisation
// level, and `flatten` inlines the hash into the loop.
[[gnu::flatten]] void item_sink::add_texts(std::span<const std::string_view> texts) {
  if (target_.format() != sketch_format::own) {
    target_.add_range(cardinality::arrow_column(texts));
    return;
  }
  hashes_.resize(texts.size());
  const cardinality::default_hasher hash(target_.seed());
  std::ranges::transform(texts, hashes_.begin(), [hash](std::string_view text) {
    return cardinality::hashed_item{hash(text)};
  });
  target_.add_range(cardinality::arrow_column(hashes_));
}

void item_sink::add_long_line(const long_line& line) {
  check_long_line(rule_);
  if (target_.format() != sketch_format::own) {
    throw std::runtime_error(
        "a line is longer than 1 MiB, which only the default --format can count");
  }
  target_.add_hash(line.hash);
}

}  // namespace distinct
