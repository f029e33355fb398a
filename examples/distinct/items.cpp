#include "items.hpp"

#include <charconv>
#include <limits>
#include <string>
#include <system_error>

namespace distinct {
namespace {

void refuse_if_not_text(item_type type) {
  if (type != item_type::text) throw refused_line("is too long to be an integer", {});
}

}  // namespace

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
  refuse_if_not_text(type_);
  return {line.hash};
}

void item_sink::add_lines(std::span<const std::string_view> lines) {
  if (type_ == item_type::text) {
    target_.add_texts(lines);
    return;
  }
  integers_.clear();
  for (const std::string_view& line : lines) {
    if (!line.empty()) {
      integers_.push_back(integer_in(line, type_));
      continue;
    }
    // For some sketches the order matters.
    target_.add_integers(integers_);
    integers_.clear();
    target_.add_texts({&line, 1});
  }
  target_.add_integers(integers_);
}

void item_sink::add_long_line(const long_line& line) {
  refuse_if_not_text(type_);
  target_.add_hashes({&line.hash, 1});
}

}  // namespace distinct
