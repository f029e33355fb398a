#pragma once

/// Tags that choose how `estimate` turns the same registers into a number.
namespace cardinality::formula {

/// The default: unbiased at every count, with no table and no switch between ranges.
inline constexpr struct improved_t {
  explicit improved_t() = default;
} improved{};

/// As first published: the raw estimate, or linear counting below 2.5 items for each register.
inline constexpr struct original_t {
  explicit original_t() = default;
} original{};

/// LogLog-Beta: the raw estimate, corrected by a fitted function of the empty registers.
inline constexpr struct loglog_beta_t {
  explicit loglog_beta_t() = default;
} loglog_beta{};

/// The count under which the registers are most likely.
inline constexpr struct maximum_likelihood_t {
  explicit maximum_likelihood_t() = default;
} maximum_likelihood{};

}  // namespace cardinality::formula
