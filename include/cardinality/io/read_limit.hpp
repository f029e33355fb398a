#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/fault.hpp>
#include <cardinality/sizes.hpp>

namespace cardinality {

/// For untrusted bytes: the most `memory_usage()` that a loaded sketch may have. A larger one is
/// refused with `errc::limit_exceeded`, before its memory is allocated.
class read_limit {
 public:
  /// A limit of `bytes` bytes. It refuses a negative number.
  template <std::integral Integer>
    requires std::convertible_to<Integer, sketch_size>
  constexpr explicit read_limit(Integer bytes) : bytes_(static_cast<std::uint64_t>(bytes)) {
    if (bytes < Integer{1} && bytes != 0) {
      detail::fail(errc::invalid_argument, "the read limit ", bytes, " is negative");
    }
  }

  /// The limit that every sketch is within.
  [[nodiscard]] static constexpr read_limit none() { return read_limit(~std::uint64_t{0}); }

  /// The limit, in bytes.
  [[nodiscard]] constexpr std::uint64_t bytes() const noexcept { return bytes_; }

  /// Whether both allow the same number of bytes.
  friend constexpr bool operator==(read_limit, read_limit) = default;

 private:
  std::uint64_t bytes_;
};

namespace detail {

/// A limit, and the size of the object whose heap memory must fit beside it.
struct memory_budget {
  read_limit limit = read_limit::none();
  std::size_t object_bytes = 0;

  [[nodiscard]] fault refusal_of(std::uint64_t heap_bytes) const {
    if (object_bytes + heap_bytes <= limit.bytes()) return {};
    return failure(errc::limit_exceeded, "the sketch needs ", object_bytes + heap_bytes,
                   " bytes of memory, and the limit is ", limit.bytes());
  }
};

}  // namespace detail
}  // namespace cardinality
