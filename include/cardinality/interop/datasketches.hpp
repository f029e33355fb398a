#pragma once

// `datasketches::hll` and `datasketches::theta`, which `serialize` and `deserialize` exchange with
// Apache DataSketches, and so with Spark and Druid.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/interop/datasketches/hll.hpp>
#include <cardinality/interop/datasketches/hll_format.hpp>
#include <cardinality/interop/datasketches/theta.hpp>
#include <cardinality/interop/datasketches/theta_format.hpp>
#include <cardinality/interop/text.hpp>
#include <cardinality/io/serialize.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
