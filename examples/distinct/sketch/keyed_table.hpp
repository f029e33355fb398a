#pragma once

#include <cstddef>
#include <memory>

#include <cardinality/adaptors/any_estimator.hpp>

#include "sketch/sketch.hpp"

namespace distinct {

/// A table that so many threads share, and in which each key starts as a copy of `initial`.
std::unique_ptr<keyed_sketches> make_keyed_sketches(const cardinality::any_estimator& initial,
                                                    std::size_t threads);

}  // namespace distinct
