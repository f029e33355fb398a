#pragma once

// Sketches and maps whose kinds are chosen at run time.
//
// They instantiate every kind, and so are slow to compile. To do that only once, define
// CARDINALITY_SEPARATE_DYNAMIC for the whole program, and include <cardinality/dynamic/source.hpp>
// in one of its files.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/dynamic/any_sketch.hpp>
#include <cardinality/dynamic/any_sketch_map.hpp>

#ifndef CARDINALITY_SEPARATE_DYNAMIC
#include <cardinality/dynamic/source.hpp>
#endif

#pragma pop_macro("min")
#pragma pop_macro("max")
