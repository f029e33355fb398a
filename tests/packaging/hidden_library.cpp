#include "hidden_library.hpp"

#include <cardinality/estimators/hyperloglog.hpp>

std::error_code refused_merge() {
  return cardinality::hyperloglog{4}.try_merge(cardinality::hyperloglog{5});
}

int precision_of_new_sketch(int precision) {
  return cardinality::hyperloglog{precision}.precision();
}
