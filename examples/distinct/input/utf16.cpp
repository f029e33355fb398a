#include "input/utf16.hpp"

#include <stdexcept>
#include <utility>

namespace distinct {
namespace {

constexpr std::size_t units_at_once = 8192;

constexpr bool is_high_surrogate(char32_t unit) { return unit >= 0xD800 && unit < 0xDC00; }
constexpr bool is_low_surrogate(char32_t unit) { return unit >= 0xDC00 && unit < 0xE000; }

char* write_utf8(char32_t point, char* out) {
  const auto lead = [&](char32_t tag, int shift) {
    *out++ = static_cast<char>(tag | point >> shift);
  };
  const auto trail = [&](int shift) { *out++ = static_cast<char>(0x80 | (point >> shift & 0x3F)); };
  if (point < 0x80) {
    lead(0, 0);
  } else if (point < 0x800) {
    lead(0xC0, 6);
    trail(0);
  } else if (point < 0x10000) {
    lead(0xE0, 12);
    trail(6);
    trail(0);
  } else {
    lead(0xF0, 18);
    trail(12);
    trail(6);
    trail(0);
  }
  return out;
}

}  // namespace

// A unit gives at most three bytes, but the first may end a pair and give four.
utf16_decoder::utf16_decoder(std::shared_ptr<source> units, std::endian order, std::string name)
    : units_(std::move(units)),
      order_(order),
      name_(std::move(name)),
      input_(2 * units_at_once, '\0'),
      output_(3 * units_at_once + 1, '\0') {}

std::size_t utf16_decoder::read(std::span<char> buffer) {
  if (unread_.empty()) decode_more();
  const std::size_t count = unread_.copy(buffer.data(), buffer.size());
  unread_.remove_prefix(count);
  return count;
}

template <std::endian Order>
std::string_view utf16_decoder::decode(std::string_view units) {
  char* out = output_.data();
  char32_t high = high_surrogate_;
  for (std::size_t at = 0; at + 2 <= units.size(); at += 2) {
    const char32_t unit = code_unit({&units[at], 2}, Order);
    if ((unit | high) < 0x80) [[likely]] {
      *out++ = static_cast<char>(unit);
    } else if (is_low_surrogate(unit) != (high != 0)) {
      refuse("half of a surrogate pair", offset_ + at - (high != 0 ? 2 : 0));
    } else if (is_high_surrogate(unit)) {
      high = unit;
    } else {
      out = write_utf8(high != 0 ? 0x10000 + ((high & 0x3FF) << 10 | (unit & 0x3FF)) : unit, out);
      high = 0;
    }
  }
  high_surrogate_ = high;
  return {output_.data(), out};
}

void utf16_decoder::decode_more() {
  const std::string_view units(input_.data(), units_->fill(input_));
  unread_ = order_ == std::endian::little ? decode<std::endian::little>(units)
                                          : decode<std::endian::big>(units);
  offset_ += units.size();
  if (units.size() % 2 != 0) refuse("half of a character", offset_ - 1);
  if (units.size() < input_.size() && high_surrogate_ != 0) {
    refuse("half of a surrogate pair", offset_ - 2);
  }
}

void utf16_decoder::refuse(std::string_view fault, std::uint64_t offset) const {
  throw std::runtime_error(name_ + ": malformed UTF-16: " + std::string(fault) + " at offset " +
                           std::to_string(offset));
}

}  // namespace distinct
