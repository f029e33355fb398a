#pragma once

// The sizes that unions of DataSketches' sketches have.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>

#include <cardinality/interop/datasketches/hll.hpp>
#include <cardinality/interop/datasketches/theta.hpp>
#include <cardinality/interop/detail/foreign_union.hpp>

namespace cardinality::detail {

/// Only a sketch that has registers lowers a union. Its limit is the highest lgK among the
/// sketches that are not empty, and so may rise with any later one.
template <>
class union_rule<datasketches::hll> {
  using hll = datasketches::hll;

 public:
  union_rule() = default;
  union_rule(const union_rule& other)
      : finest_(other.finest_ ? std::make_unique<hll>(*other.finest_) : nullptr) {}
  union_rule& operator=(union_rule&&) noexcept = default;

  void unite(hll& all, const hll& next, const union_rule& of_next) {
    if (is_empty_and_unlike(next, all)) return;
    if (is_empty_and_unlike(all, next)) {
      *this = union_rule(of_next);
      all = next;
      return;
    }
    if (!finest_ && !access::state(all).registers.started()) {
      finest_ = std::make_unique<hll>(hll::max_lg_k, all.type());
      add(*finest_, all);
    }
    if (finest_ && next.precision() > all.precision())
      all = finest_->reduced(std::min<int>(next.precision(), finest_->precision()));
    const hll& finest_of_next = of_next.finest_ ? *of_next.finest_ : next;
    add(all, next.precision() < all.precision() ? finest_of_next : next);
    if (!finest_) return;
    add(*finest_, finest_of_next);
    if (finest_->precision() <= all.precision()) finest_.reset();
  }

 private:
  /// As `hll::union_of`, without a copy of `all` for each sketch.
  static void add(hll& all, const hll& next) {
    if (!all.try_merge(next)) return;
    unite_at_smaller_size(all, hll::union_of(hll(all.precision()), next, all.precision()));
  }

  std::unique_ptr<hll> finest_;  ///< The same union with no limit, for as long as that may rise.
};

/// The bytes of a Theta sketch do not record its lgK. So a union keeps every hash below its
/// threshold, and has the size that loading its bytes would give, unless an input was made smaller.
template <>
struct union_rule<datasketches::theta> {
  using theta = datasketches::theta;

  static void unite(theta& all, const theta& next, union_rule /*of_next*/) {
    const int least = std::min<int>({theta::default_lg_k, all.precision(), next.precision()});
    const auto size_for = [least](std::size_t hashes) {
      int lg_k = least;
      while (lg_k < theta::max_lg_k && std::size_t{1} << lg_k < hashes) ++lg_k;
      return lg_k;
    };
    if (const int roomy = size_for(all.retained() + next.retained()); roomy > all.precision()) {
      theta larger(roomy, all.hash_function());
      larger.merge(all);
      larger.merge(next);
      all = std::move(larger);
    } else {
      all.merge(next);
    }
    if (const int needed = size_for(all.retained()); needed < all.precision())
      all = all.reduced(needed);
  }
};

}  // namespace cardinality::detail
