#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/states/concepts.hpp>

namespace cardinality::detail {

/// Remembers the idle bits of a state, so that a single insert can drop a hash as a range would.
/// Old bits stay right for as long as registers only rise, so it renews them only now and then.
class idle_filter {
 public:
  idle_filter() = default;
  idle_filter(const idle_filter&) = default;
  idle_filter& operator=(const idle_filter&) = default;
  ~idle_filter() = default;

  /// Leaves the source dropping no hashes, since its registers have been moved away too.
  idle_filter(idle_filter&& other) noexcept
      : high_bits_(std::exchange(other.high_bits_, 0)), samples_(other.samples_) {}

  idle_filter& operator=(idle_filter&& other) noexcept {
    high_bits_ = std::exchange(other.high_bits_, 0);
    samples_ = other.samples_;
    return *this;
  }

  [[nodiscard]] std::uint64_t bits() const noexcept { return std::uint64_t{high_bits_} << 32; }
  [[nodiscard]] bool drops(std::uint64_t hash) const noexcept {
    return (hash >> 32 & high_bits_) != 0;
  }

  /// Notes that a hash went into `state`. Counting only a sample spares most inserts a store.
  template <class State>
  void note_passed(std::uint64_t hash, const State& state) noexcept {
    if (hash % sample == sampled) [[unlikely]]
      count_samples(1, state);
  }

  /// The same for many.
  template <class State>
  void note_passed(std::span<const std::uint64_t> hashes, const State& state) noexcept {
    // The first hash rounds the quotient up or down at random.
    count_samples((hashes.size() + static_cast<std::size_t>(hashes[0] % sample)) / sample, state);
  }

 private:
  static constexpr std::size_t sample = 256;
  static constexpr std::size_t sampled = 0xa5;  ///< Not 0, which is how most witnesses end.

  /// Recomputes the idle bits once the inserts have taken about 32 times as long as that does.
  template <hash_sink State>
  void count_samples(std::size_t more, const State& state) noexcept {
    const std::size_t total = samples_ + more;
    const bool due =
        total > std::min<std::size_t>(16 + state.idle_bits_cost() * 32 / sample, 0xffff);
    samples_ = static_cast<std::uint16_t>(due ? 0 : total);
    if (due) high_bits_ = useful_bits_of(state);
  }

  template <hash_sink State>
  CARDINALITY_DETAIL_PURE static std::uint32_t useful_bits_of(const State& state) noexcept {
    const auto found = static_cast<std::uint32_t>(state.idle_bits() >> 32);
    // While many hashes pass, the branch is mispredicted so often that it costs more than it saves.
    return std::popcount(found) >= State::rule_type::fewest_idle_bits ? found : 0;
  }

  std::uint32_t high_bits_ = 0;
  std::uint16_t samples_ = 0;
};

/// Stands in where others may lower the registers, or where there is no room for a filter.
struct no_idle_filter {
  static constexpr std::uint64_t bits() noexcept { return 0; }
  static constexpr bool drops(std::uint64_t /*hash*/) noexcept { return false; }

  template <class Hashes, class State>
  static constexpr void note_passed(Hashes /*hashes*/, const State& /*state*/) noexcept {}
};

}  // namespace cardinality::detail
