#pragma once

// What the reader and the writer need to know of an array of registers.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/simd/combine.hpp>
#include <cardinality/simd/reduce.hpp>
#include <cardinality/states/bitmap_state.hpp>
#include <cardinality/states/register_state.hpp>

namespace cardinality::detail {

template <register_rule Rule>
struct rule_layout {
  using combine = typename Rule::combine;
  static constexpr std::size_t register_bits = Rule::register_bits;
  static constexpr bool has_coded_form = true;

  Rule rule;

  [[nodiscard]] std::size_t count() const noexcept { return std::size_t{1} << rule.precision; }
  [[nodiscard]] bool is_possible(std::size_t /*index*/, std::uint32_t value) const noexcept {
    return rule.is_possible(value);
  }

  /// Whether all these registers are possible. `first` is the index of the first.
  [[nodiscard]] bool are_possible(std::size_t /*first*/, std::span<const std::byte> registers,
                                  simd::byte_extremes range) const noexcept {
    return detail::are_possible(rule, registers, range);
  }
};

struct bitmap_layout {
  using combine = keep_either;
  static constexpr std::size_t register_bits = 8;
  static constexpr bool has_coded_form = false;

  std::uint64_t bits;

  [[nodiscard]] std::size_t count() const noexcept { return bitmap_bytes(bits); }
  [[nodiscard]] bool is_possible(std::size_t index, std::uint32_t value) const noexcept {
    return index < bits / 8 || value >> (bits % 8) == 0;
  }
  [[nodiscard]] bool are_possible(std::size_t first, std::span<const std::byte> bytes,
                                  simd::byte_extremes /*range*/) const noexcept {
    return is_possible(first + bytes.size() - 1, static_cast<std::uint32_t>(bytes.back()));
  }
};

/// The first byte of stored registers.
enum class register_form : std::uint8_t { packed, listed, coded };

template <class Layout>
std::size_t packed_size(const Layout& layout) noexcept {
  return Layout::register_bits == 8 ? layout.count() : layout.count() / 8 * Layout::register_bits;
}

template <class Layout>
inline constexpr std::size_t listed_value_size = (Layout::register_bits + 7) / 8;

}  // namespace cardinality::detail
