#include "key_text.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <optional>
#include <string_view>
#include <utility>
#include <variant>

#include "json.hpp"

// NOLINTBEGIN(misc-no-recursion): a tuple may hold tuples.

namespace distinct {
namespace {

using cardinality::any_key;

/// Escapes backslashes and control characters, so that `bytes` stay one field of one line.
std::string escaped_field(std::string_view bytes) {
  constexpr std::string_view named = "\\\t\n\r";
  constexpr std::string_view names = "\\tnr";
  constexpr std::string_view digits = "0123456789abcdef";
  // The C1 control characters take two bytes each in UTF-8.
  const auto wide_control_at = [bytes](std::size_t at) {
    return bytes[at] == '\xc2' && at + 1 < bytes.size() && (bytes[at + 1] & 0xe0) == 0x80;
  };
  std::string field;
  for (std::size_t at = 0; at < bytes.size(); ++at) {
    const auto code = static_cast<unsigned char>(bytes[at]);
    if (!is_control(bytes[at]) && code != '\\' && !wide_control_at(at) &&
        (at == 0 || !wide_control_at(at - 1))) {
      field += bytes[at];
    } else if (const std::size_t which = named.find(bytes[at]); which != std::string_view::npos) {
      field += {'\\', names[which]};
    } else {
      field += {'\\', 'x', digits[code / 16], digits[code % 16]};
    }
  }
  return field;
}

std::string digits_of(any_key::wide_integer number) {
  const bool negative = number.is_signed && number.high >> 63 != 0;
  if (negative) number = {~number.high + (number.low == 0 ? 1 : 0), 0 - number.low, false};
  std::array limbs{number.high >> 32, number.high & 0xffffffff, number.low >> 32,
                   number.low & 0xffffffff};
  std::string digits;
  while (limbs != decltype(limbs){}) {
    std::uint64_t rest = 0;
    for (std::uint64_t& limb : limbs) {
      limb += rest << 32;
      rest = std::exchange(limb, limb / 10) % 10;
    }
    digits.insert(digits.begin(), static_cast<char>('0' + rest));
  }
  return (negative ? "-" : "") + digits;
}

/// A system-clock time as ISO 8601 in UTC, or nothing if its unit or its year does not allow that.
std::optional<std::string> calendar_text(const any_key::time& time) {
  const std::string unit = std::to_string(time.denominator);
  const bool is_decimal = unit[0] == '1' && unit.find_first_not_of('0', 1) == std::string::npos;
  if (time.of != any_key::time::sort::system_clock || !is_decimal ||
      (time.denominator > 1 && time.numerator > 1)) {
    return std::nullopt;
  }
  const auto per_second = static_cast<std::int64_t>(time.denominator);
  const std::int64_t whole = time.ticks / per_second - (time.ticks % per_second < 0 ? 1 : 0);
  const std::int64_t fraction =
      time.ticks % per_second + (time.ticks % per_second < 0 ? per_second : 0);
  std::time_t seconds = 0;
  std::tm parts{};
  if (__builtin_mul_overflow(whole, time.numerator, &seconds) ||
      ::gmtime_r(&seconds, &parts) == nullptr) {
    return std::nullopt;
  }
  std::array<char, 64> text{};
  time.numerator % 86'400 == 0 ? std::strftime(text.data(), text.size(), "%F", &parts)
                               : std::strftime(text.data(), text.size(), "%FT%T", &parts);
  if (per_second == 1) return text.data();
  return text.data() + ("." + std::to_string(per_second + fraction).substr(1));
}

/// The decimal digits of an integer key, or of a time's tick count.
std::string number_in(const any_key& key) {
  if (const auto* const word = std::get_if<std::int64_t>(&key.value)) return std::to_string(*word);
  if (const auto* const word = std::get_if<std::uint64_t>(&key.value)) return std::to_string(*word);
  if (const auto* const time = std::get_if<any_key::time>(&key.value))
    return std::to_string(time->ticks);
  return digits_of(std::get<any_key::wide_integer>(key.value));
}

template <class Write>
std::string joined(const any_key::tuple& members, char separator, Write write) {
  std::string all;
  for (const any_key& member : members) all.append(write(member)).push_back(separator);
  if (!all.empty()) all.pop_back();
  return all;
}

}  // namespace

std::string tab_separated(const any_key& key, bool escaped) {
  if (const auto* const text = std::get_if<std::string>(&key.value))
    return escaped ? escaped_field(*text) : *text;
  if (const auto* const members = std::get_if<any_key::tuple>(&key.value))
    return joined(*members, '\t',
                  [escaped](const any_key& each) { return tab_separated(each, escaped); });
  if (std::holds_alternative<std::monostate>(key.value)) return "\\N";
  const auto* const time = std::get_if<any_key::time>(&key.value);
  return (time != nullptr ? calendar_text(*time) : std::nullopt).value_or(number_in(key));
}

std::string json_of(const any_key& key) {
  if (const auto* const text = std::get_if<std::string>(&key.value)) return json_string(*text);
  if (const auto* const members = std::get_if<any_key::tuple>(&key.value))
    return '[' + joined(*members, ',', json_of) + ']';
  if (std::holds_alternative<std::monostate>(key.value)) return "null";
  const auto* const time = std::get_if<any_key::time>(&key.value);
  const std::optional<std::string> date = time != nullptr ? calendar_text(*time) : std::nullopt;
  return date ? json_string(*date) : number_in(key);
}

}  // namespace distinct

// NOLINTEND(misc-no-recursion)
