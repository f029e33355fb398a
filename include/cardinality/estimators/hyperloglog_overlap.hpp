#pragma once

// The two kinds of HyperLogLog, and the calls on their overlap.

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/register_overlap.hpp>

namespace cardinality {

/// `estimate_overlap` for two `hyperloglog`s, for a call that names the policies as its template
/// arguments.
template <hasher Hasher, register_storage StorageA, register_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog<Hasher, StorageA>& a,
                                       const hyperloglog<Hasher, StorageB>& b) {
  return detail::register_overlap(a, b);
}

/// `estimate_overlap` for two `hyperloglog_plus_plus` sketches, for a call that names the policies
/// as its template arguments.
template <hasher Hasher, growable_storage StorageA, growable_storage StorageB>
[[nodiscard]] overlap estimate_overlap(const hyperloglog_plus_plus<Hasher, StorageA>& a,
                                       const hyperloglog_plus_plus<Hasher, StorageB>& b) {
  return detail::register_overlap(a, b);
}

}  // namespace cardinality
