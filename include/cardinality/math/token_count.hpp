#pragma once

// Estimates the number of items from the number of tokens in a sparse table, allowing for
// collisions.

#include <cardinality/concepts.hpp>
#include <cardinality/math/bounds.hpp>
#include <cardinality/math/linear_count.hpp>

namespace cardinality::detail {

/// Two items get the same token as often as they would land in the same one of this many equal
/// bins.
inline constexpr double token_bins = 3 * 0x1p26;

/// At x items for each of the 2^26 addresses, rank k has 1 - exp(-x 2^-k) tokens. The sum over k is
/// t = x - x^2 / 6 + x^3 / 42 - x^4 / 360 + ..., and this is the start of the inverse series. No
/// table has t above 0.11, where what is left out is under a hundredth of the standard error.
inline double token_count(double tokens) noexcept {
  const double t = tokens * 0x1p-26;
  return tokens * (1 + t * (1.0 / 6 + t * (2.0 / 63 + t * 23.0 / 3780)));
}

inline interval token_bounds(double tokens, double confidence) {
  const double count = token_count(tokens);
  return occupied_bounds(count, linear_count_error(token_bins, count), token_bins, tokens,
                         confidence);
}

}  // namespace cardinality::detail
