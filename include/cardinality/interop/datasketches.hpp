#pragma once

// `datasketches::hll` and `datasketches::theta`, which `serialize` and `deserialize` exchange with
// Apache DataSketches, and so with Spark and Druid.

#include <cardinality/interop/datasketches/hll.hpp>
#include <cardinality/interop/datasketches/hll_format.hpp>
#include <cardinality/interop/datasketches/theta.hpp>
#include <cardinality/interop/datasketches/theta_format.hpp>
#include <cardinality/io/serialize.hpp>
