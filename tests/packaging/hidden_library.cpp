// A shared library that is built with -fvisibility=hidden.

#include <system_error>

#include <cardinality/estimators/hyperloglog.hpp>

// NOLINTBEGIN(misc-use-internal-linkage)
[[gnu::visibility("default")]] std::error_code refused_merge() {
  return cardinality::hyperloglog{4}.try_merge(cardinality::hyperloglog{5});
}

[[gnu::visibility("default")]] int precision_of_new_sketch(int precision) {
  return cardinality::hyperloglog{precision}.precision();
}
// NOLINTEND(misc-use-internal-linkage)
