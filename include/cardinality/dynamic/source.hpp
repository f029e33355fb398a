#pragma once

// The definitions of all that <cardinality/dynamic.hpp> declares.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/dynamic/detail/map_definitions.hpp>
#include <cardinality/dynamic/detail/sketch_definitions.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
