#pragma once

// The backslash escapes that redis-cli, MySQL's client and JSON put in a text.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include <cardinality/interop/text/digits.hpp>

namespace cardinality::detail {

/// What the text stands for, unless it has an unknown escape, or a quote that is not escaped.
inline std::optional<std::string> unescaped(std::string_view text) {
  constexpr std::string_view letters = "\\\"/abnrt";
  constexpr std::string_view meanings = "\\\"/\a\b\n\r\t";
  std::string plain;
  while (!text.empty()) {
    if (text.front() == '"') return std::nullopt;
    if (text.front() != '\\') {
      plain += text.front();
      text.remove_prefix(1);
    } else if (text.starts_with("\\x") && starts_with_digits(hexadecimal, text.substr(2), 2)) {
      plain +=
          static_cast<char>(hexadecimal.value_of(text[2]) << 4 | hexadecimal.value_of(text[3]));
      text.remove_prefix(4);
    } else {
      const std::size_t letter = letters.find_first_of(text.substr(1, 1));
      if (letter == std::string_view::npos) return std::nullopt;
      plain += meanings[letter];
      text.remove_prefix(2);
    }
  }
  return plain;
}

}  // namespace cardinality::detail
