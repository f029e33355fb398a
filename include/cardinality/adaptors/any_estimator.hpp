#pragma once

// An estimator that is chosen at run time, and its set operations.

#include <cardinality/adaptors/any_estimator_sets.hpp>
#include <cardinality/adaptors/basic_any_estimator.hpp>
