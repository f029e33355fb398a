#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <cardinality/error.hpp>
#include <cardinality/estimators/detail/sizes.hpp>
#include <cardinality/interop/detail/lazy_registers.hpp>

namespace cardinality {
namespace postgresql {

/// The arguments of `hll_empty`, with its defaults. Sketches combine only if all four are equal.
struct parameters {
  /// 0 to 17: there are 2^log2m registers. The server counts from 4 up.
  int log2m = 11;
  /// 1 to 7 bits for each register.
  int regwidth = 5;
  /// The most hashes kept as they are: 0, a power of two up to 8192, or -1 for automatic.
  int expthresh = -1;
  /// Whether few occupied registers are written as a list.
  bool sparseon = true;

  friend constexpr bool operator==(const parameters&, const parameters&) = default;
};

}  // namespace postgresql

namespace detail {

/// Distinct hashes up to a limit, and from there registers. The low bits of a hash choose one, and
/// the trailing zeros of the rest give the rank.
struct postgresql_state {
  static constexpr int max_log2m = 17;
  static constexpr int max_expthresh = 8192;

  explicit postgresql_state(const postgresql::parameters& chosen) noexcept : settings(chosen) {}

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << settings.log2m; }

  [[nodiscard]] int top_rank() const noexcept {
    return std::min<int>((1 << settings.regwidth) - 1, 64 - std::max<int>(settings.log2m, 1));
  }

  [[nodiscard]] std::size_t explicit_limit() const noexcept {
    if (settings.expthresh >= 0) return static_cast<std::size_t>(settings.expthresh);
    const std::size_t register_bytes =
        (size() * static_cast<std::size_t>(settings.regwidth) + 7) / 8;
    return std::min<std::size_t>(register_bytes / 8, 16383);
  }

  void insert(std::uint64_t hash) {
    if (!registers.started()) {
      const auto value = static_cast<std::int64_t>(hash);
      const auto place = std::ranges::lower_bound(hashes, value);
      if (place != hashes.end() && *place == value) return;
      if (hashes.size() < explicit_limit()) {
        hashes.insert(place, value);
        return;
      }
      start_registers();
    }
    offer_hash(hash);
  }

  void start_registers() {
    registers.start(size());
    for (const std::int64_t hash : hashes) offer_hash(static_cast<std::uint64_t>(hash));
    hashes.clear();
  }

  void merge(const postgresql_state& other) {
    if (other.registers.started()) start_registers();
    registers.merge(other.registers);
    for (const std::int64_t hash : other.hashes) insert(static_cast<std::uint64_t>(hash));
  }

  void clear() noexcept {
    hashes.clear();
    registers.clear();
  }

  [[nodiscard]] bool empty() const { return hashes.empty() && registers.occupied() == 0; }
  [[nodiscard]] bool may_allocate() const noexcept { return !registers.started(); }

  [[nodiscard]] bool equals(const postgresql_state& other) const {
    return settings == other.settings && hashes == other.hashes && registers == other.registers;
  }

  [[nodiscard]] fault mismatch(const postgresql_state& other) const {
    const postgresql::parameters& theirs = other.settings;
    if (auto refusal = size_mismatch("log2m", settings.log2m, theirs.log2m)) return refusal;
    if (auto refusal = size_mismatch("regwidth", settings.regwidth, theirs.regwidth))
      return refusal;
    if (auto refusal = size_mismatch("expthresh", settings.expthresh, theirs.expthresh))
      return refusal;
    return size_mismatch("sparseon", settings.sparseon ? 1 : 0, theirs.sparseon ? 1 : 0);
  }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return hashes.capacity() * sizeof(std::int64_t) + registers.storage().allocated_bytes();
  }

  postgresql::parameters settings;
  std::vector<std::int64_t> hashes;  ///< Ascending as signed numbers, as the server keeps them.
  lazy_registers registers;

 private:
  void offer_hash(std::uint64_t hash) noexcept {
    const std::uint64_t rest = hash >> settings.log2m;
    const int rank = rest == 0 ? 0 : std::min<int>(std::countr_zero(rest) + 1, top_rank());
    registers.offer_rank(static_cast<std::size_t>(hash & (size() - 1)),
                         static_cast<std::uint64_t>(rank));
  }
};

}  // namespace detail
}  // namespace cardinality
