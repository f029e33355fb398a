#pragma once

#include <string_view>

#include <cardinality/estimators/hyperloglog.hpp>

namespace distinct {

/// The estimator that the tool counts with.
using sketch = cardinality::hyperloglog<>;

/// Its name in reports.
inline constexpr std::string_view algorithm_name = "hyperloglog";

}  // namespace distinct
