#include "items.hpp"

#include <algorithm>
#include <charconv>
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

}  // namespace

void integer_watch::look_at(std::string_view value) {
  if (value.empty()) return;  // It is the same item either way.
  constexpr std::size_t digits_that_always_fit = 18;
  const auto is_digit = [](char byte) { return byte >= '0' && byte <= '9'; };
  try {
    if (value.size() > digits_that_always_fit || !std::ranges::all_of(value, is_digit))
      integer_in(value, item_type::integer);
    if (!saw_integer_.load(std::memory_order_relaxed)) saw_integer_ = true;
  } catch (const refused_line&) {
    see_text();
  }
}

std::int64_t integer_in(std::string_view text, item_type type) {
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
  if (rule_.watch != nullptr) {
    for (const std::string_view line : lines) rule_.watch->see(line);
  }
  if (rule_.type == item_type::text) {
    target_.add_range(cardinality::arrow_column(lines));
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

void item_sink::add_long_line(const long_line& line) {
  check_long_line(rule_);
  if (target_.format() != sketch_format::own) {
    throw std::runtime_error(
        "a line is longer than 1 MiB, which only the default --format can count");
  }
  target_.add_hash(line.hash);
}

}  // namespace distinct
