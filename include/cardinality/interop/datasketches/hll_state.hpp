#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>

#include <cardinality/detail/fault.hpp>
#include <cardinality/interop/datasketches/coupon_table.hpp>
#include <cardinality/interop/datasketches/hasher.hpp>
#include <cardinality/interop/detail/lazy_registers.hpp>
#include <cardinality/states/size_checks.hpp>
#include <cardinality/states/staged_insert.hpp>
#include <cardinality/storage/occupancy.hpp>

namespace cardinality {
namespace datasketches {

/// How many bits a stored register takes. It changes the bytes and nothing else.
enum class hll_type : std::uint8_t { hll_4, hll_6, hll_8 };

}  // namespace datasketches

namespace detail {

/// Coupons up to a limit, and beyond that registers. It keeps a running martingale (HIP) estimate
/// until a merge of registers invalidates it.
struct datasketches_hll_state {
  static constexpr int min_lg_k = 4;
  static constexpr int max_lg_k = 21;
  static constexpr int top_rank = 63;
  static constexpr std::size_t longest_list = 7;

  datasketches_hll_state(int bits, datasketches::hll_type target) noexcept
      : lg_k(bits), type(target) {}

  [[nodiscard]] std::size_t size() const noexcept { return std::size_t{1} << lg_k; }
  [[nodiscard]] std::size_t coupon_limit() const noexcept {
    return lg_k < 8 ? longest_list : 3 * size() / 32;
  }

  /// The estimated number of items behind `coupon_count` coupons, allowing for collisions.
  static double coupon_estimate(std::size_t coupon_count) noexcept {
    const auto count = static_cast<double>(coupon_count);
    return count + count * std::max<double>(count - 1, 0) / (6 * 0x1p26);
  }

  /// The coupon of a hash, or 0 for an item that is skipped.
  static std::uint64_t key_of(const datasketches::hasher::result_type& hash) noexcept {
    return hash ? make_coupon((*hash)[0], std::countl_zero((*hash)[1] | 2) + 1) : 0;
  }

  /// One word serves as both halves: its low 26 bits are the address, and the others give the rank.
  static std::uint64_t key_of(std::uint64_t hash) noexcept {
    return key_of(std::array{hash, hash | std::uint64_t{1} << (coupon_address_bits - 1)});
  }

  [[nodiscard]] std::size_t room() const noexcept {
    if (registers.started()) return endless_room;
    return std::min<std::size_t>(coupon_limit(), coupons.capacity()) - coupons.size();
  }
  [[nodiscard]] bool holds(std::uint64_t key) const noexcept {
    return key == 0 || coupons.contains(static_cast<std::uint32_t>(key));
  }

  void insert(std::uint64_t key) {
    if (key != 0) insert_coupon(static_cast<std::uint32_t>(key));
  }

  void insert_coupon(std::uint32_t coupon) {
    if (registers.started()) {
      raise(coupon);
    } else if (coupons.contains(coupon)) {
      return;
    } else if (coupons.size() < coupon_limit()) {
      coupons.insert(coupon);
    } else {
      registers.start(size());
      coupons.for_each([this](std::uint32_t held) { offer_coupon(held); });
      offer_coupon(coupon);
      resume(coupon_estimate(coupons.size() + 1));
      coupons.clear();
    }
  }

  /// Recomputes the weights after the registers were filled directly, and sets the running
  /// estimate.
  void resume(std::optional<double> estimate) {
    running = estimate;
    weights = {};
    const histogram counts = histogram_of(registers.storage());
    for (std::size_t rank = 0; rank <= top_rank; ++rank) add_weight(rank, counts[rank]);
  }

  void merge(const datasketches_hll_state& other) {
    if (!other.registers.started()) {
      insert_all_or_none(*this, other.coupons.size(), [&](auto& sink) {
        other.coupons.for_each([&](std::uint32_t coupon) { sink.insert(coupon); });
      });
    } else if (!registers.started()) {
      registers.merge(other.registers);
      resume(other.running);
      coupons.for_each([this](std::uint32_t coupon) { raise(coupon); });
      coupons.clear();
    } else {
      // A merge that raises no register is no different from items that raise none.
      const auto before = weights;
      registers.merge(other.registers);
      resume(running);
      if (weights != before) running.reset();
    }
  }

  /// The same items at another size. Coupons fit any size, and registers any that is no larger.
  [[nodiscard]] datasketches_hll_state resized(int bits) const {
    datasketches_hll_state result(bits, type);
    coupons.for_each([&](std::uint32_t coupon) { result.insert_coupon(coupon); });
    if (registers.started()) {
      result.registers.start(result.size());
      for_each_occupied(registers.storage(), [&](std::size_t index, int rank) {
        result.offer_coupon(make_coupon(index, rank));
      });
      result.resume(running);
    } else if (result.registers.started()) {
      // Coupons come in the order of their addresses, which would mislead a running estimate.
      result.resume(coupon_estimate(coupons.size()));
    }
    return result;
  }

  void clear() noexcept {
    coupons.clear();
    registers.clear();
    running.reset();
  }

  [[nodiscard]] std::uint32_t register_at(std::size_t index) const {
    if (registers.started()) return registers.at(index);
    std::uint32_t rank = 0;
    coupons.for_each([&](std::uint32_t coupon) {
      if ((coupon & (size() - 1)) == index)
        rank = std::max<std::uint32_t>(rank, coupon_rank(coupon));
    });
    return rank;
  }

  [[nodiscard]] bool empty() const noexcept { return !registers.started() && coupons.size() == 0; }

  [[nodiscard]] bool equals(const datasketches_hll_state& other) const {
    return lg_k == other.lg_k && type == other.type && running == other.running &&
           registers == other.registers && coupons.sorted() == other.coupons.sorted();
  }

  [[nodiscard]] fault mismatch(const datasketches_hll_state& other) const {
    return size_mismatch("lgK", lg_k, other.lg_k);
  }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return coupons.allocated_bytes() + registers.storage().allocated_bytes();
  }

  int lg_k;
  datasketches::hll_type type;
  coupon_table coupons;
  lazy_registers registers;
  std::optional<double> running;

  /// The sums of 2^-rank over the ranks below 32, and over those from 32 up. Kept separate, both
  /// are exact.
  std::array<double, 2> weights{};

 private:
  void add_weight(std::size_t rank, double times) noexcept {
    weights[rank / 32] += times / static_cast<double>(std::uint64_t{1} << rank);
  }

  void offer_coupon(std::uint32_t coupon) noexcept {
    registers.offer_rank(coupon & (size() - 1), coupon_rank(coupon));
  }

  void raise(std::uint32_t coupon) noexcept {
    const std::uint8_t before = registers.storage().get(coupon & (size() - 1));
    if (coupon_rank(coupon) <= before) return;
    if (running) *running += static_cast<double>(size()) / (weights[0] + weights[1]);
    add_weight(before, -1);
    add_weight(coupon_rank(coupon), 1);
    offer_coupon(coupon);
  }
};

}  // namespace detail
}  // namespace cardinality
