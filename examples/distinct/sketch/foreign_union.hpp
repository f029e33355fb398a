#pragma once

// The size that a union of another system's sketches has.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include <cardinality/estimators/set_union.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/trino.hpp>

#include "sketch/sketch_of.hpp"

namespace distinct {

using precision_cap = std::optional<std::int64_t>;

/// Only sketches of different sizes need the copies that `set_union` makes.
template <class Estimator>
void unite_at_smaller_size(Estimator& all, const Estimator& next) {
  using cardinality::set_union;
  if (all.try_merge(next)) all = set_union(all, next);
}

template <class Estimator>
Estimator within_cap(Estimator whole, precision_cap cap) {
  if (!cap || *cap >= whole.precision()) return whole;
  return for_option("--precision", [&]() -> Estimator {
    if constexpr (requires { whole.reduced(*cap); }) {
      return whole.reduced(*cap);
    } else {
      throw std::runtime_error(std::string(Estimator::name()) + " cannot be reduced");
    }
  });
}

/// A union of one sketch or more, at the smallest of their sizes.
template <class Estimator>
class running_union {
 public:
  running_union(Estimator first, precision_cap cap) : all_(within_cap(std::move(first), cap)) {}

  void add(const Estimator& next) { unite_at_smaller_size(all_, next); }
  [[nodiscard]] const Estimator& so_far() const { return all_; }
  [[nodiscard]] Estimator result() && { return std::move(all_); }

 private:
  Estimator all_;
};

/// As in DataSketches, only a sketch that has registers lowers the union. Its limit is the highest
/// lgK among the sketches, which is known only after the last.
template <>
class running_union<cardinality::datasketches::hll> {
  using hll = cardinality::datasketches::hll;

 public:
  running_union(hll first, precision_cap cap)
      : all_(std::move(first)), finest_(within_cap(hll(hll::max_lg_k, all_.type()), cap)) {
    add_to_finest(all_);
    all_ = within_cap(std::move(all_), cap);
  }

  void add(const hll& next) {
    if (finest_ && next.precision() > all_.precision())
      all_ = finest_->reduced(std::min(next.precision(), finest_->precision()));
    unite(all_, next);
    add_to_finest(next);
  }

  [[nodiscard]] const hll& so_far() const { return all_; }
  [[nodiscard]] hll result() && { return std::move(all_); }

 private:
  /// As `hll::union_of`, without a copy of `all` for each sketch.
  static void unite(hll& all, const hll& next) {
    if (!all.try_merge(next)) return;
    unite_at_smaller_size(all, hll::union_of(hll(all.precision()), next, all.precision()));
  }

  void add_to_finest(const hll& next) {
    if (!finest_) return;
    unite(*finest_, next);
    if (finest_->precision() <= all_.precision()) finest_.reset();
  }

  hll all_;
  std::optional<hll> finest_;  ///< The same union at the cap, for as long as `all_` may rise.
};

/// The size of a loaded Theta sketch says only how many hashes it happens to hold.
template <>
class running_union<cardinality::datasketches::theta> {
  using theta = cardinality::datasketches::theta;

 public:
  running_union(theta first, precision_cap cap) : all_(std::move(first)) {
    if (cap) resize(*cap);
  }

  void add(const theta& next) {
    if (as_stored_) resize(theta::max_lg_k);
    all_.merge(next);
  }

  [[nodiscard]] const theta& so_far() const { return all_; }

  /// At the size that loading its bytes would give, unless it was capped below that.
  [[nodiscard]] theta result() && {
    if (as_stored_) return std::move(all_);
    int lg_k = std::min(theta::default_lg_k, all_.precision());
    while (std::size_t{1} << lg_k < all_.retained()) ++lg_k;
    return all_.reduced(lg_k);
  }

 private:
  void resize(std::int64_t lg_k) {
    all_ = within_cap(theta(theta::max_lg_k, all_.hash_function()), lg_k) | all_;
    as_stored_ = false;
  }

  theta all_;
  bool as_stored_ = true;
};

/// Whether `one` is left out of a union, as an empty sketch of another size. BigQuery takes the
/// size of such a one, and PostgreSQL refuses it. Trino never lowers a precision.
template <class Estimator>
bool gives_way(const Estimator& one, const Estimator& other) {
  constexpr bool skips_empty = std::same_as<Estimator, cardinality::datasketches::hll> ||
                               std::same_as<Estimator, cardinality::trino::sketch>;
  return skips_empty && one.precision() != other.precision() && one.empty() && !other.empty();
}

/// A union of any number of sketches, at a size that does not depend on their order.
template <class Estimator>
class foreign_union {
 public:
  explicit foreign_union(precision_cap cap) : cap_(cap) {}

  void add(Estimator next) {
    if (!all_ || gives_way(all_->so_far(), next)) {
      all_.emplace(std::move(next), cap_);
    } else if (!gives_way(next, all_->so_far())) {
      all_->add(next);
    }
  }

  [[nodiscard]] std::size_t memory_usage() const {
    return all_ ? all_->so_far().memory_usage() : 0;
  }

  [[nodiscard]] std::optional<Estimator> result() && {
    if (!all_) return std::nullopt;
    return std::move(*all_).result();
  }

 private:
  precision_cap cap_;
  std::optional<running_union<Estimator>> all_;
};

template <class Estimator>
Estimator union_of_two(const Estimator& a, const Estimator& b) {
  if (gives_way(a, b)) return b;
  if (gives_way(b, a)) return a;
  running_union<Estimator> both(a, std::nullopt);
  both.add(b);
  return std::move(both).result();
}

}  // namespace distinct
