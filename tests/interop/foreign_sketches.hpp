#pragma once

#include <tuple>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

namespace testing {

using foreign_sketches =
    std::tuple<cardinality::redis::sketch, cardinality::postgresql::sketch,
               cardinality::datasketches::hll, cardinality::datasketches::theta,
               cardinality::bigquery::sketch, cardinality::trino::sketch>;

}  // namespace testing
