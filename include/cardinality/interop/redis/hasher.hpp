#pragma once

#include <array>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>

namespace cardinality::redis {

/// Redis's hash of an argument of PFADD: Austin Appleby's MurmurHash64A, with a fixed seed. Clients
/// spell floating-point numbers in different ways, so add those as the text that yours sends.
struct hasher {
  static constexpr bool foreign = true;

  [[nodiscard]] static constexpr std::uint64_t seed() noexcept { return 0xadc83b19; }

  /// The hash of a text or of bytes.
  template <detail::bytes_item Text>
  [[nodiscard]] std::uint64_t operator()(const Text& text) const {
    constexpr std::uint64_t factor = 0xc6a4a7935bd1e995;
    const auto fold = [](std::uint64_t x) { return x ^ (x >> 47); };
    std::span<const std::byte> rest = detail::bytes_of(text);
    std::uint64_t hash = seed() ^ (rest.size() * factor);
    for (; rest.size() >= 8; rest = rest.subspan(8)) {
      hash = (hash ^ (fold(detail::load_little(rest.data(), 8) * factor) * factor)) * factor;
    }
    if (!rest.empty()) hash = (hash ^ detail::load_little_padded(rest)) * factor;
    return fold(fold(hash) * factor);
  }

  /// An integer is its decimal text, as a client sends it.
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

  friend constexpr bool operator==(hasher, hasher) = default;
};

}  // namespace cardinality::redis
