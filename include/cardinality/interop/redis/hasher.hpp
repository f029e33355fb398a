#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <span>
#include <type_traits>

#include <cardinality/hash/item.hpp>
#include <cardinality/interop/detail/murmur2.hpp>

namespace cardinality::redis {

/// Redis's hash of an argument of PFADD: Austin Appleby's MurmurHash64A, with a fixed seed. Clients
/// spell floating-point numbers in different ways, so add those as the text that yours sends.
struct hasher {
  /// Marks this as another system's hasher.
  static constexpr bool foreign = true;

  /// The seed that Redis always uses.
  [[nodiscard]] static constexpr std::uint64_t seed() noexcept { return 0xadc83b19; }

  /// The hash of a text or of bytes.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    return detail::murmur2_64(detail::bytes_of(text), seed());
  }

  /// The hash of an integer's decimal text, which is what a client sends.
  template <detail::integer_item Integer>
  [[nodiscard]] std::uint64_t operator()(Integer number) const {
    if constexpr (std::is_enum_v<Integer>) {
      return (*this)(static_cast<std::underlying_type_t<Integer>>(number));
    } else {
      using widened = std::conditional_t<std::is_signed_v<Integer>, std::int64_t, std::uint64_t>;
      std::array<char, 20> text{};
      const auto written = std::to_chars(text.data(), text.data() + text.size(),
                                         static_cast<widened>(detail::word_of(number)));
      return (*this)(std::span<const char>(text.data(), written.ptr));
    }
  }

  /// Always true, since the seed is fixed.
  friend constexpr bool operator==(hasher, hasher) = default;
};

}  // namespace cardinality::redis
