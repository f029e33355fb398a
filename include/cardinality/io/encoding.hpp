#pragma once

#include <concepts>
#include <cstdint>

namespace cardinality {

/// How `serialize` writes a sketch. `deserialize` reads any of them.
enum class encoding : std::uint8_t {
  plain,    ///< Bit-packed, or a list where few are occupied. The fastest.
  compact,  ///< Entropy-coded where that is shorter. Registers take about half the size.
};

namespace detail {

/// `encoding::plain` as a type, so that a program which names no encoding compiles no encoder.
struct always_plain {
  constexpr operator encoding() const noexcept { return encoding::plain; }
};

template <class How>
concept encoding_choice = std::convertible_to<How, encoding>;

template <class How>
concept may_be_compact = std::same_as<How, encoding>;

}  // namespace detail
}  // namespace cardinality
