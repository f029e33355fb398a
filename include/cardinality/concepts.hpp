#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <system_error>

namespace cardinality {

/// A range of counts, both ends included.
struct interval {
  double lower = 0;
  double upper = 0;

  /// Whether both ends are equal.
  friend constexpr bool operator==(const interval&, const interval&) = default;
};

/// The estimate of registers that are all saturated, for which the formulas give infinity. It lies
/// above every other estimate. Only crafted hashes can reach it: random ones would need over 2^64
/// items.
inline constexpr double saturated_estimate = 0x1p70;

/// Names a hash function. Sketches combine only if their hashers' identities are equal.
struct hasher_identity {
  /// Kinds below this one belong to the library.
  static constexpr std::uint32_t first_user_kind = 128;

  std::uint32_t kind = first_user_kind;
  std::uint64_t seed = 0;

  /// Whether kind and seed are equal.
  friend constexpr bool operator==(const hasher_identity&, const hasher_identity&) = default;
};

/// Turns bytes into 64 uniformly distributed bits. A hasher may also have
/// `hash_word(std::uint64_t)`; otherwise a number is hashed as its eight little-endian bytes.
template <class H>
concept hasher = std::copyable<H> && requires(const H& hash, std::span<const std::byte> bytes) {
  { hash.hash_bytes(bytes) } -> std::unsigned_integral;
  requires sizeof(hash.hash_bytes(bytes)) == sizeof(std::uint64_t);
  { hash.identity() } -> std::same_as<hasher_identity>;
};

/// A fixed number of small registers, which start at zero. It is constructed from that number,
/// followed by whatever the estimator's constructor was given after the hasher.
template <class S>
concept register_storage =
    std::copyable<S> && requires(S storage, const S& view, std::size_t index, std::uint8_t value) {
      { view.size() } -> std::same_as<std::size_t>;
      { view.get(index) } -> std::same_as<std::uint8_t>;
      storage.set(index, value);
      { view.allocated_bytes() } -> std::same_as<std::size_t>;
    };

/// Counts the distinct items of one stream.
template <class E>
concept distinct_counter =
    std::copyable<E> && std::equality_comparable<E> &&
    requires(E sketch, const E& view, std::uint64_t word, std::span<const std::uint64_t> words) {
      sketch.add(word);
      sketch.add_range(words);
      sketch.add_hash(word);
      sketch.add_hashes(words);
      sketch.clear();
      { view.estimate() } -> std::same_as<double>;
      { view.count() } -> std::same_as<std::uint64_t>;
      { view.bounds(0.95) } -> std::same_as<interval>;
      { view.relative_error() } -> std::same_as<double>;
      { view.empty() } -> std::same_as<bool>;
      { view.memory_usage() } -> std::same_as<std::size_t>;
    };

/// A `distinct_counter` that also combines with others of its type.
template <class E>
concept estimator = distinct_counter<E> && requires(E sketch, const E& other) {
  sketch.merge(other);
  { sketch.try_merge(other) } -> std::same_as<std::error_code>;
  { sketch |= other } -> std::same_as<E&>;
  { other | other } -> std::same_as<E>;
};

}  // namespace cardinality
