#pragma once

// Programs include `hash_items` by this path too.

#include <cardinality/columns/hash_items.hpp>
#include <cardinality/estimators/detail/interface.hpp>
