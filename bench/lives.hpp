#pragma once

#include <string>
#include <utility>
#include <vector>

#include "comparison.hpp"

namespace bench {

using named_setups = std::vector<std::pair<std::string, setup>>;

/// Whole lives of sketches, from construction to estimate, by a loop of `add` and by `add_range`.
named_setups lives();

/// The same with the headers of a release. Only beside_release.sh builds that.
named_setups released_lives();

}  // namespace bench
