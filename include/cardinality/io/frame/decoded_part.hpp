#pragma once

#include <array>
#include <cstddef>
#include <new>
#include <span>
#include <utility>

#include <cardinality/detail/attributes.hpp>

namespace cardinality::detail {

/// A buffer for the decoded form of a payload's coded part. A payload is checked in one pass and
/// merged in a second, and this lets both share one decoding.
class decoded_part {
 public:
  /// Up to this many bytes are stored inline.
  static constexpr std::size_t local_size = 16384;

  decoded_part() noexcept {}  // NOLINT(modernize-use-equals-default): that would clear the bytes.
  decoded_part(const decoded_part&) = delete;
  decoded_part& operator=(const decoded_part&) = delete;
  ~decoded_part() { release(); }

  /// Resizes `bytes()` to `size`, leaves them uninitialised, and returns them.
  CARDINALITY_DETAIL_NOINLINE std::span<std::byte> allocate(std::size_t size) {
    release();
    if (size > local_size) heap_ = static_cast<std::byte*>(::operator new(size));
    return bytes_ = {size > local_size ? heap_ : local_.data(), size};
  }

  [[nodiscard]] std::span<const std::byte> bytes() const noexcept { return bytes_; }

  /// Makes it ready for another payload.
  void forget() noexcept {
    coded_size = 0;
    listed = false;
    first = 0;
  }

  /// Whether decoded registers may use the heap. If not, those that do not fit inline are decoded
  /// again in each pass.
  bool may_allocate = false;

  std::size_t coded_size = 0;  ///< The bytes that it came from; 0 until it holds all of them.
  bool listed = false;         ///< Whether registers come with their indexes.
  std::size_t first = 0;       ///< If not, the index of the first.

 private:
  /// Nearly all parts are inline, and the null test saves them a call into the allocator.
  void release() noexcept {
    if (heap_ != nullptr) ::operator delete(std::exchange(heap_, nullptr));
  }

  std::span<std::byte> bytes_;
  std::byte* heap_ = nullptr;  ///< A `std::unique_ptr` would cost every program its compile time.
  std::array<std::byte, local_size> local_;
};

}  // namespace cardinality::detail
