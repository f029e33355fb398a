#pragma once

// A window is a grid with a cell for each index and rank that a hash can have. A cell holds the
// last tick at which it was hit. The cells of any range of time up to the newest tick are therefore
// exactly those that the items of that range would have hit alone.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/math/likelihood.hpp>
#include <cardinality/registers/rank_rule.hpp>
#include <cardinality/states/size_checks.hpp>

namespace cardinality::detail {

/// A rank in the top 8 bits, and an index into that rank's row in the low 24. Never 0.
struct window_cell {
  std::uint32_t bits;

  static constexpr window_cell at(int rank, std::size_t index) noexcept {
    return {static_cast<std::uint32_t>(rank) << 24 | static_cast<std::uint32_t>(index)};
  }

  [[nodiscard]] constexpr int rank() const noexcept { return static_cast<int>(bits >> 24); }
  [[nodiscard]] constexpr std::size_t position() const noexcept { return bits & 0xffffff; }
};

/// A number of cells for each rank from 1 on.
struct rank_counts {
  std::array<std::uint32_t, 64> of_rank{};

  std::uint32_t& operator[](int rank) noexcept { return of_rank[static_cast<std::size_t>(rank)]; }
  std::uint32_t operator[](int rank) const noexcept {
    return of_rank[static_cast<std::size_t>(rank)];
  }

  /// The highest rank that has a cell, or 0.
  [[nodiscard]] int highest() const noexcept {
    int rank = static_cast<int>(of_rank.size()) - 1;
    while (rank > 0 && (*this)[rank] == 0) --rank;
    return rank;
  }

  [[nodiscard]] std::uint32_t above(int rank) const noexcept {
    std::uint32_t sum = 0;
    while (++rank < static_cast<int>(of_rank.size())) sum += (*this)[rank];
    return sum;
  }
};

/// The size of a grid, and its clock. Tick 0 is the lowest value of the time type. The age of a
/// cell is the number of ticks from its last hit to the newest tick. At the age `span` it is
/// forgotten.
///
/// A cell keeps only the low bits of its tick, which are its stamp. To keep ages from wrapping
/// round, a sweep resets those of forgotten cells to `span` each time the clock has moved by a
/// quarter of the span.
struct window_rule : rank_split {
  static constexpr int min_precision = 4;
  static constexpr int max_precision = 24;
  static constexpr std::uint32_t max_span = 0x7fffffff;

  /// Up to this span, a stamp has 16 bits.
  static constexpr std::uint32_t max_narrow_span = 50'000;

  std::uint32_t span = 1;
  std::uint64_t newest = 0;
  std::uint32_t unswept = 0;  ///< The ticks since the last sweep.

  [[nodiscard]] std::size_t row_length() const noexcept { return std::size_t{1} << precision; }
  [[nodiscard]] std::size_t stamp_bytes() const noexcept { return span <= max_narrow_span ? 2 : 4; }

  /// For how many ticks after a sweep no age can wrap round. That is over a quarter of the span.
  [[nodiscard]] std::uint32_t safe_ticks() const noexcept {
    return (stamp_bytes() == 2 ? 0xffffU : 0xffffffffU) - span;
  }

  [[nodiscard]] window_cell cell_of(std::uint64_t hash) const noexcept {
    return window_cell::at(rank(hash), index_of(hash));
  }

  [[nodiscard]] bool has_forgotten(std::uint64_t tick) const noexcept {
    return tick <= newest && newest - tick >= span;
  }

  /// Whether a move to this later tick needs a sweep first.
  [[nodiscard]] bool sweeps_at(std::uint64_t tick) const noexcept {
    return tick - newest >= std::max<std::uint32_t>(span / 4, 1) - unswept;
  }

  void move_to(std::uint64_t tick) noexcept {
    unswept = sweeps_at(tick) ? 0 : unswept + static_cast<std::uint32_t>(tick - newest);
    newest = tick;
  }

  /// Of the `length` ticks that end at `now`, how many are not after the newest tick. An earlier
  /// `now` counts as the newest tick.
  [[nodiscard]] std::uint32_t length_before(std::uint32_t length,
                                            std::uint64_t now) const noexcept {
    const std::uint64_t ahead = now > newest ? now - newest : 0;
    return ahead < length ? length - static_cast<std::uint32_t>(ahead) : 0;
  }

  [[nodiscard]] fault mismatch(const window_rule& other) const {
    if (auto refusal = size_mismatch("precision", precision, other.precision)) return refusal;
    return size_mismatch("span", span, other.span);
  }

  /// The constant is sqrt(ln(2) / zeta(2)).
  [[nodiscard]] double relative_error() const noexcept { return register_error(0.6492, precision); }

  /// The maximum-likelihood estimate, given how many `cells` of each rank were hit. All other cells
  /// are known to be unseen, which is more than the registers of an UltraLogLog know.
  [[nodiscard]] double estimate(const rank_counts& cells) const noexcept {
    constexpr double bias = 0.308;
    const int weight_bits = 64 - precision;
    evidence found;
    std::uint64_t weight = 0;  // It starts as 2^64.
    for (int rank = cells.highest(); rank > 0; --rank) {
      found.seen[static_cast<std::size_t>(exponent(rank))] += cells[rank];
      weight -= std::uint64_t{cells[rank]} << (weight_bits - exponent(rank));
    }
    found.unseen = std::ldexp(static_cast<double>(weight), -weight_bits);
    return likelihood_estimate(found, static_cast<double>(row_length()), bias);
  }

  [[nodiscard]] interval bounds(const rank_counts& cells, double confidence) const {
    return occupied_bounds(estimate(cells), relative_error(), static_cast<double>(row_length()),
                           cells.above(0), confidence);
  }
};

}  // namespace cardinality::detail
