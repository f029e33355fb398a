#pragma once

#include <algorithm>
#include <bit>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/detail/lazy_registers.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/staged_insert.hpp>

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

  /// Whether all four members are equal.
  friend constexpr bool operator==(const parameters&, const parameters&) = default;
};

}  // namespace postgresql

namespace detail {

/// Distinct hashes up to a limit, and from there registers. The low bits of a hash choose one, and
/// the trailing zeros of the rest give the rank.
struct postgresql_state {
  static constexpr int max_log2m = 17;
  static constexpr int max_expthresh = 8192;
  static constexpr int automatic_threshold = 63;
  static constexpr std::size_t most_hashes = 16383;

  explicit postgresql_state(const postgresql::parameters& chosen) noexcept : settings(chosen) {}

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << settings.log2m; }

  /// The threshold as the header has it: 63 for automatic, or else its number of bits.
  [[nodiscard]] int threshold_code() const noexcept {
    if (huge_threshold_code != 0) return huge_threshold_code;
    return settings.expthresh < 0
               ? automatic_threshold
               : static_cast<int>(std::bit_width(static_cast<unsigned>(settings.expthresh)));
  }

  void set_threshold_code(int code) noexcept {
    if (code == automatic_threshold) {
      settings.expthresh = -1;
    } else if (code < 32) {
      settings.expthresh = static_cast<int>((1U << code) / 2);
    } else {
      settings.expthresh = INT_MAX;
      huge_threshold_code = code;
    }
  }

  [[nodiscard]] int top_rank() const noexcept {
    return std::min<int>((1 << settings.regwidth) - 1, 64 - std::max<int>(settings.log2m, 1));
  }

  [[nodiscard]] std::size_t explicit_limit() const noexcept {
    const std::size_t register_bytes =
        (size() * static_cast<std::size_t>(settings.regwidth) + 7) / 8;
    return std::min<std::size_t>(
        settings.expthresh < 0 ? register_bytes / 8 : static_cast<std::size_t>(settings.expthresh),
        most_hashes);
  }

  static std::uint64_t key_of(std::uint64_t hash) noexcept { return hash; }

  [[nodiscard]] std::size_t room() const noexcept {
    if (registers.started()) return endless_room;
    return std::clamp(explicit_limit(), hashes.size(), hashes.capacity()) - hashes.size();
  }
  [[nodiscard]] bool holds(std::uint64_t hash) const noexcept {
    return std::ranges::binary_search(hashes, static_cast<std::int64_t>(hash));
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
    if (other.registers.started()) {
      start_registers();
      registers.merge(other.registers);
    } else if (!registers.started() && hashes.empty()) {
      hashes = other.hashes;  // As on the server, even if they are more than the threshold.
    } else {
      insert_all_or_none(*this, other.hashes.size(), [&](auto& sink) {
        for (const std::int64_t hash : other.hashes) sink.insert(static_cast<std::uint64_t>(hash));
      });
    }
  }

  void clear() noexcept {
    hashes.clear();
    registers.clear();
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const noexcept {
    std::uint32_t rank = registers.at(index);
    for (const std::int64_t value : hashes) {
      const auto hash = static_cast<std::uint64_t>(value);
      if (index_of(hash) == index) rank = std::max<std::uint32_t>(rank, rank_of(hash));
    }
    return rank;
  }

  [[nodiscard]] bool empty() const { return hashes.empty() && registers.occupied() == 0; }

  [[nodiscard]] bool equals(const postgresql_state& other) const {
    return settings == other.settings && threshold_code() == other.threshold_code() &&
           hashes == other.hashes && registers == other.registers;
  }

  [[nodiscard]] fault mismatch(const postgresql_state& other) const {
    const postgresql::parameters& theirs = other.settings;
    if (auto refusal = size_mismatch("log2m", settings.log2m, theirs.log2m)) return refusal;
    if (auto refusal = size_mismatch("regwidth", settings.regwidth, theirs.regwidth))
      return refusal;
    if (auto refusal = size_mismatch("expthresh", settings.expthresh, theirs.expthresh))
      return refusal;
    if (auto refusal = size_mismatch("expthresh code", threshold_code(), other.threshold_code()))
      return refusal;
    return size_mismatch("sparseon", settings.sparseon ? 1 : 0, theirs.sparseon ? 1 : 0);
  }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return hashes.capacity() * sizeof(std::int64_t) + registers.storage().allocated_bytes();
  }

  postgresql::parameters settings;
  int huge_threshold_code = 0;       ///< Of a stored threshold that an `int` cannot hold.
  std::vector<std::int64_t> hashes;  ///< Ascending as signed numbers, as the server keeps them.
  lazy_registers registers;

 private:
  [[nodiscard]] std::size_t index_of(std::uint64_t hash) const noexcept {
    return static_cast<std::size_t>(hash & (size() - 1));
  }

  [[nodiscard]] std::uint32_t rank_of(std::uint64_t hash) const noexcept {
    const std::uint64_t rest = hash >> settings.log2m;
    return rest == 0
               ? 0
               : static_cast<std::uint32_t>(std::min<int>(std::countr_zero(rest) + 1, top_rank()));
  }

  void offer_hash(std::uint64_t hash) noexcept {
    registers.offer_rank(index_of(hash), rank_of(hash));
  }
};

}  // namespace detail
}  // namespace cardinality
