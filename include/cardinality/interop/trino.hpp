#pragma once

// `trino::sketch`, the HyperLogLog type of Trino, Presto, Athena and Velox.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/interop/text.hpp>
#include <cardinality/interop/trino/format.hpp>
#include <cardinality/interop/trino/sketch.hpp>
#include <cardinality/io/serialize.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
