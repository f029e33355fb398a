#include "json.hpp"

#include <array>
#include <bit>
#include <cstddef>
#include <cstdio>

namespace distinct {
namespace {

/// The length of the UTF-8 character at the start of `text`, or 0 if it is invalid.
std::size_t character_length(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return 1;
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  char32_t code = lead & (0x7fU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xc0) != 0x80) return 0;
    code = code << 6 | static_cast<char32_t>(next & 0x3f);
  }
  constexpr std::array<char32_t, 3> lowest{0x80, 0x800, 0x10000};
  const bool surrogate = 0xd800 <= code && code < 0xe000;
  return lowest[length - 2] <= code && code <= 0x10ffff && !surrogate ? length : 0;
}

std::string escaped(unsigned unit) {
  constexpr std::string_view named = "\"\\\t\n\r";
  constexpr std::string_view names = "\"\\tnr";
  const std::size_t which =
      unit < 0x80 ? named.find(static_cast<char>(unit)) : std::string_view::npos;
  if (which != std::string_view::npos) return {'\\', names[which]};
  std::array<char, 16> text{};
  std::snprintf(text.data(), text.size(), "\\u%04x", unit);
  return text.data();
}

}  // namespace

std::string json_string(std::string_view bytes) {
  std::string text = "\"";
  while (!bytes.empty()) {
    const auto lead = static_cast<unsigned char>(bytes.front());
    const std::size_t length = character_length(bytes);
    if (length == 0) {
      text += escaped(0xdc00U + lead);
    } else if (lead < ' ' || lead == '"' || lead == '\\') {
      text += escaped(lead);
    } else {
      text += bytes.substr(0, length);
    }
    bytes.remove_prefix(length == 0 ? 1 : length);
  }
  return text + '"';
}

}  // namespace distinct
