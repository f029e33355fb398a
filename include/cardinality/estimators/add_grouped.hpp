#pragma once

// Programs include `add_grouped` by this path too.

#include <cardinality/columns/add_grouped.hpp>
