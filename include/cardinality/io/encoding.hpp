#pragma once

#include <cstdint>

namespace cardinality {

/// How `serialize` writes registers. `deserialize` reads any of them.
enum class encoding : std::uint8_t {
  plain,    ///< Bit-packed, or a list where few are occupied. The fastest.
  compact,  ///< Entropy-coded where that is shorter: about half the size, but much slower.
};

}  // namespace cardinality
