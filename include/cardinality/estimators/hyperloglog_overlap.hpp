#pragma once

// The two kinds of HyperLogLog, and the calls on their overlap.

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/register_overlap.hpp>
