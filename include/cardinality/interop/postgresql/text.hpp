#pragma once

#include <span>
#include <string>
#include <string_view>
#include <system_error>

#include <cardinality/interop/postgresql/format.hpp>
#include <cardinality/interop/text.hpp>
#include <cardinality/io/serialize.hpp>

namespace cardinality::postgresql {

/// The text that the server prints and casts to `hll`: "\x" and hexadecimal digits.
[[nodiscard]] inline std::string to_text(const sketch& value) {
  return std::string("\\x").append(cardinality::to_hex(cardinality::serialize(value)));
}

/// Loads a sketch from the text that `to_text` or the server gives. White space may follow it.
[[nodiscard]] inline sketch from_text(std::string_view text, hasher hash = {}) {
  return cardinality::deserialize<sketch>(std::as_bytes(std::span(text)), hash);
}

/// As `from_text`, with the hasher of `value`. It replaces `value`, or else leaves it unchanged and
/// returns the reason.
[[nodiscard]] inline std::error_code try_from_text(std::string_view text, sketch& value) {
  return cardinality::try_deserialize(std::as_bytes(std::span(text)), value);
}

}  // namespace cardinality::postgresql
