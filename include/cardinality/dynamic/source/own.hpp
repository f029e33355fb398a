#pragma once

// One of the two parts of `source.hpp`: the library's own kinds, and the maps.

#include <cardinality/dynamic/detail/map_definitions.hpp>
#include <cardinality/dynamic/detail/sketch_definitions.hpp>
