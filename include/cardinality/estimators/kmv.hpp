#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/math/sampling.hpp>
#include <cardinality/states/smallest_hashes.hpp>

namespace cardinality {

/// K minimum values (Bar-Yossef and others, 2002): the k smallest hashes, for any k from 2 to 2^26.
/// It is exact below k items and unbiased from there, with a standard error of 1 / sqrt(k - 2). The
/// hashes are a uniform sample, so it also answers intersections: see `kmv_sets.hpp`.
///
/// A new hash below the k-th smallest pushes that one out (`states/smallest_hashes.hpp`). If the
/// k-th is the fraction theta of 2^64, the estimate is (k - 1) / theta (`math/sampling.hpp`).
template <hasher Hasher = default_hasher, detail::allocator Allocator = std::allocator<std::byte>>
class kmv : public detail::hashing_estimator<kmv<Hasher, Allocator>, Hasher,
                                             detail::smallest_hashes<Allocator>> {
 public:
  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return "kmv"; }

  /// The limits of k, and its default.
  static constexpr std::size_t min_k = detail::min_k;
  static constexpr std::size_t max_k = detail::max_k;
  static constexpr std::size_t default_k = 4096;

  /// An empty sketch of the default size.
  kmv() : kmv(default_k) {}

  /// An empty sketch that keeps k hashes. It allocates as they arrive.
  explicit kmv(sketch_size k, Hasher hash = Hasher(), const Allocator& allocator = Allocator())
      : kmv::hashing_estimator(std::in_place, std::move(hash),
                               detail::checked_size("k", k, min_k, max_k), allocator) {}

  /// The smallest sketch whose standard error is `error` or less.
  [[nodiscard]] static kmv for_error(double error, Hasher hash = Hasher(),
                                     const Allocator& allocator = Allocator()) {
    return kmv(detail::size_for_error(error, min_k, max_k, error_at), std::move(hash), allocator);
  }

  /// The most hashes that the sketch keeps.
  [[nodiscard]] std::size_t k() const noexcept { return this->state().k(); }

  /// The standard error at this k, as a fraction of the count; 1 at k = 2, where the true one is
  /// infinite.
  [[nodiscard]] double relative_error() const noexcept { return error_at(k()); }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const noexcept {
    return detail::items_behind(sampled() / theta());
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    return detail::items_behind(detail::sample_bounds(sampled(), theta(), confidence));
  }

  /// The sketch that the same items would have made with `smaller` as its k, which must not exceed
  /// this one's.
  [[nodiscard]] kmv reduced(sketch_size smaller) const {
    return kmv(this->state().reduced(smaller), this->hash_function());
  }

 private:
  kmv(detail::smallest_hashes<Allocator> initial, Hasher hash)
      : kmv::hashing_estimator(std::in_place, std::move(hash), std::move(initial)) {}

  static double error_at(std::size_t k) noexcept {
    return 1 / std::sqrt(static_cast<double>(std::max<std::size_t>(k, 3) - 2));
  }

  /// The k-th hash only marks where the sample ends; counting it would bias the estimate.
  [[nodiscard]] double sampled() const noexcept {
    return static_cast<double>(std::min<std::size_t>(this->state().size(), k() - 1));
  }
  [[nodiscard]] double theta() const noexcept {
    return detail::fraction_up_to(this->state().ceiling());
  }
};

template <hasher Hasher = default_hasher>
kmv(sketch_size, Hasher = Hasher()) -> kmv<Hasher>;

}  // namespace cardinality
