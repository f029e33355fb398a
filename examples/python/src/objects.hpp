#pragma once

// Single Python objects as items and keys. All of this needs the GIL.

#include <optional>

#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>

#include "key_map.hpp"
#include "module.hpp"

namespace binding {

/// The item that is the same value in C++, or none for NULL.
std::optional<cardinality::hashed_item> item_of(nb::handle object,
                                                const cardinality::default_hasher& hash);

any_key key_of(nb::handle object);

}  // namespace binding
