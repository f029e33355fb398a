#pragma once

#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/detail/hashing_estimator.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/ultraloglog.hpp>
#include <cardinality/states/sparse_state.hpp>

namespace cardinality {

/// An `exaloglog`, or an `ultraloglog` with `dense_storage`.
template <class Sketch>
concept sparse_sketch = requires { detail::state_of<Sketch>::family::sparse_name; } &&
                        detail::block_storage<typename detail::state_of<Sketch>::storage_type> &&
                        detail::allocator_aware<typename detail::state_of<Sketch>::storage_type>;

/// An `ultraloglog` or `exaloglog` that is small while its set is: the type for millions of groups.
/// It starts sparse, where it is nearly exact and takes memory as items come, the first ten inside
/// the object (small-buffer optimisation). It turns into the registers of `Sketch` before it would
/// take more memory than they do. It is constructed like a `Sketch`, and merges with one of its
/// precision in both directions.
///
/// While sparse, it keeps a token of 32 bits for each item: 26 bits of its hash, and the leading
/// zeros of the others (Ertl, 2025; `registers/sparse_entry.hpp`). The estimate is the count that
/// is expected to leave as many distinct tokens as it holds (`math/token_count.hpp`).
template <sparse_sketch Sketch>
class sparse : public detail::hashing_estimator<
                   sparse<Sketch>, typename Sketch::hasher_type,
                   detail::sparse_state<typename detail::state_of<Sketch>::rule_type,
                                        typename detail::state_of<Sketch>::storage_type>> {
  using rule = typename detail::state_of<Sketch>::rule_type;

 public:
  using sparse::hashing_estimator::hashing_estimator;

  /// The limits of the precision, and its default.
  static constexpr int min_precision = Sketch::min_precision;
  static constexpr int max_precision = Sketch::max_precision;
  static constexpr int default_precision = sparse::state_type::default_precision;

  /// The name of this kind, as `make_estimator` takes it.
  static constexpr std::string_view name() noexcept { return rule::sparse_name; }

  /// Whether the sketch has turned into registers.
  [[nodiscard]] bool dense() const noexcept { return this->state().dense(); }

  /// The `Sketch` that the same items would have made, with this one's allocator.
  [[nodiscard]] Sketch sketch() const {
    Sketch whole(this->precision(), this->hash_function(), this->state().get_allocator());
    whole.merge(*this);
    return whole;
  }

  /// The estimated number of distinct items.
  [[nodiscard]] double estimate() const {
    if (!dense()) return token::estimate(this->state().entry_count());
    return this->likelihood().estimate();
  }

  /// An interval that holds the true count with probability `confidence`.
  [[nodiscard]] interval bounds(double confidence = 0.95) const {
    if (!dense()) return token::bounds(this->state().entry_count(), confidence);
    return this->likelihood().bounds(confidence);
  }

  /// The standard error at this precision once the sketch is dense, as a fraction of the count.
  [[nodiscard]] double relative_error() const noexcept {
    if (!dense()) return sparse::hashing_estimator::relative_error();
    return this->likelihood().relative_error();
  }

 private:
  friend detail::access;
  using token = detail::sparse_entry<rule>;
  static constexpr double error_constant = rule::likelihood_error;
};

}  // namespace cardinality
