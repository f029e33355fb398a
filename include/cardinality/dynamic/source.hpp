#pragma once

// The definitions of all that <cardinality/dynamic.hpp> declares. For a parallel build, its two
// parts may be included by a file each.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/dynamic/source/own.hpp>
#include <cardinality/dynamic/source/systems.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
