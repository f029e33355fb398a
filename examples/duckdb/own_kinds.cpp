#include <cardinality/dynamic/source/own.hpp>
