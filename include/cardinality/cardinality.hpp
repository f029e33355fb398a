#pragma once

// The whole library, except for other systems' formats in interop/.

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/set_union.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/storage/dense_storage.hpp>
#include <cardinality/version.hpp>
