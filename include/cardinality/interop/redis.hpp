#pragma once

// `redis::sketch`, which `serialize` and `deserialize` exchange with Redis through SET and GET.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/interop/redis/format.hpp>
#include <cardinality/interop/redis/sketch.hpp>
#include <cardinality/interop/text.hpp>
#include <cardinality/io/serialize.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
