#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <cardinality/interop/detail/foreign_estimator.hpp>
#include <cardinality/interop/detail/lazy_registers.hpp>
#include <cardinality/interop/redis/hasher.hpp>
#include <cardinality/math/harmonic_mean.hpp>

namespace cardinality {
namespace detail {

/// The low 14 bits of a hash choose a register, and the trailing zeros of the rest give the rank.
struct redis_state {
  static constexpr int precision = 14;
  static constexpr std::size_t size = std::size_t{1} << precision;
  static constexpr int top_rank = 51;

  void offer_rank(std::size_t index, std::uint64_t rank) {
    registers.start(size);
    registers.offer_rank(index, rank);
  }

  static std::uint64_t key_of(std::uint64_t hash) noexcept { return hash; }

  void insert(std::uint64_t hash) {
    const int zeros = std::countr_zero(hash >> precision | std::uint64_t{1} << (top_rank - 1));
    offer_rank(static_cast<std::size_t>(hash % size), static_cast<std::uint64_t>(zeros) + 1);
  }

  void merge(const redis_state& other) { registers.merge(other.registers); }
  void clear() noexcept { registers.clear(); }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const noexcept {
    return registers.at(index);
  }
  [[nodiscard]] bool empty() const noexcept { return !registers.started(); }
  [[nodiscard]] std::size_t room() const noexcept { return empty() ? 0 : endless_room; }
  [[nodiscard]] static bool holds(std::uint64_t /*hash*/) noexcept { return false; }
  [[nodiscard]] bool equals(const redis_state& other) const { return registers == other.registers; }
  [[nodiscard]] static fault mismatch(const redis_state& /*other*/) noexcept { return {}; }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return registers.storage().allocated_bytes();
  }

  lazy_registers registers;
};

}  // namespace detail

namespace redis {

/// The HyperLogLog behind Redis's PFADD, PFCOUNT and PFMERGE. It has 16,384 registers.
class sketch : public detail::foreign_estimator<sketch, hasher, detail::redis_state> {
 public:
  /// The name of the type, for messages.
  static constexpr std::string_view name() noexcept { return "redis"; }

  /// An empty sketch. It takes its memory with the first item.
  sketch() noexcept : foreign_estimator({}, {}) {}

  /// The size, which Redis fixes.
  [[nodiscard]] static constexpr int precision() noexcept { return detail::redis_state::precision; }
  [[nodiscard]] static constexpr std::size_t register_count() noexcept {
    return detail::redis_state::size;
  }

  /// The standard error at this size, as a fraction of the count.
  [[nodiscard]] static constexpr double relative_error() noexcept {
    return detail::harmonic_error / 128;
  }

  /// The whole number that PFCOUNT gives.
  [[nodiscard]] double estimate() const {
    if (empty()) return 0;
    return std::round(detail::improved_limit_estimate(
        detail::harmonic_sums_of(state().registers.storage(), detail::redis_state::top_rank)));
  }

  /// Counts between which the true one lies with this probability.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::occupied_bounds(estimate(), relative_error(), register_count(),
                                   static_cast<double>(state().registers.occupied()), confidence);
  }
};

}  // namespace redis
}  // namespace cardinality
