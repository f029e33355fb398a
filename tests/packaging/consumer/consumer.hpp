#pragma once

#ifdef SINGLE_HEADER
#include <cardinality.hpp>
#else
#include <cardinality/cardinality.hpp>
#include <cardinality/interop/arrow.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>
#endif

/// Adds the integers below 100,000 and a text, in a file that may be built with other flags.
void fill(cardinality::hyperloglog<>& sketch);
