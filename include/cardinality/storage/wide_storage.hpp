#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/simd/wide_registers.hpp>
#include <cardinality/storage/heap_array.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality::detail {

/// An even number of 28-bit registers on the heap, for ExaLogLog.
template <allocator Allocator>
class wide_storage {
 public:
  using allocator_type = Allocator;

  explicit wide_storage(std::size_t size, const Allocator& source = Allocator())
      : bytes_(size / 2 * 7, source) {}

  wide_storage(const wide_storage& other, const Allocator& source) : bytes_(other.bytes_, source) {}

  [[nodiscard]] std::size_t size() const noexcept { return bytes_.size() / 7 * 2; }

  [[nodiscard]] std::uint32_t get(std::size_t index) const noexcept {
    return simd::load_28_bits(bytes_.data(), index);
  }

  void set(std::size_t index, std::uint32_t value) noexcept {
    simd::store_28_bits(bytes_.data(), index, value);
  }

  [[nodiscard]] std::span<std::byte> packed_bytes() noexcept { return bytes_.view(); }
  [[nodiscard]] std::span<const std::byte> packed_bytes() const noexcept { return bytes_.view(); }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept { return bytes_.allocated_bytes(); }
  [[nodiscard]] Allocator get_allocator() const noexcept { return bytes_.get_allocator(); }

 private:
  heap_array<std::byte, Allocator> bytes_;
};

template <class Allocator>
inline constexpr bool private_heap_storage<wide_storage<Allocator>> = true;

}  // namespace cardinality::detail
