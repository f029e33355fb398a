#pragma once

#include <cstdint>

namespace cardinality {

/// How `serialize` writes registers. `deserialize` reads any of them.
enum class encoding : std::uint8_t {
  plain,  ///< Bit-packed, or a list where few are occupied. The fastest.
};

}  // namespace cardinality
