#include <cardinality/dynamic/source/systems.hpp>
