#pragma once

// `bigquery::sketch`, the value of BigQuery's HLL_COUNT functions and of ZetaSketch.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/interop/bigquery/format.hpp>
#include <cardinality/interop/bigquery/sketch.hpp>
#include <cardinality/interop/text.hpp>
#include <cardinality/io/serialize.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
