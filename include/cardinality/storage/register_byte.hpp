#pragma once

#include <cstdint>

namespace cardinality::detail {

/// One byte of registers. A store through `uint8_t` or `std::byte` may alias anything, which would
/// make a loop of inserts reload the precision, the seed and the array's address each time.
enum class register_byte : std::uint8_t {};

}  // namespace cardinality::detail
