#pragma once

#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

/// What SQL widens to a 64-bit integer. It has no such cast for a boolean.
template <class T>
concept sql_integer = integer_item<T> && !one_of<T, bool>;

}  // namespace cardinality::detail
