#pragma once

#include <string>
#include <utility>
#include <vector>

#include "comparison.hpp"

namespace bench {

using named_setups = std::vector<std::pair<std::string, setup>>;

/// Whole lives of sketches, from construction to estimate, by a loop of `add` and by `add_range`.
named_setups lives();

/// Small stored sketches, maps, groups and overlaps. There are none with the headers of 1.1.0.
named_setups table_work();

/// The same two with the headers of a release. Only beside_release.sh builds those.
named_setups released_lives();
named_setups released_table_work();

}  // namespace bench
