#pragma once

// `postgresql::sketch`, which `serialize` and `deserialize` exchange with the `hll` extension.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/interop/postgresql/format.hpp>
#include <cardinality/interop/postgresql/sketch.hpp>
#include <cardinality/interop/postgresql/text.hpp>
#include <cardinality/io/serialize.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
