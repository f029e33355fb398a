#pragma once

// The whole library, except for other systems' formats in interop/.

// <windows.h> defines these as macros, and some standard libraries would remove them.
#pragma push_macro("min")
#pragma push_macro("max")
#undef min
#undef max

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/adaptors/observed.hpp>
#include <cardinality/adaptors/synchronized.hpp>
#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/columns/nullable.hpp>
#include <cardinality/columns/text_column.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/estimators/adaptive_counting.hpp>
#include <cardinality/estimators/add_grouped.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/hash_items.hpp>
#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/estimators/hyperloglog_overlap.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>
#include <cardinality/estimators/kmv.hpp>
#include <cardinality/estimators/kmv_sets.hpp>
#include <cardinality/estimators/linear_counting.hpp>
#include <cardinality/estimators/loglog.hpp>
#include <cardinality/estimators/register_overlap.hpp>
#include <cardinality/estimators/set_union.hpp>
#include <cardinality/estimators/sliding_window.hpp>
#include <cardinality/estimators/sparse.hpp>
#include <cardinality/estimators/ultraloglog.hpp>
#include <cardinality/hash/composite_key.hpp>
#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/fnv1a_hasher.hpp>
#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/hash/murmur3_hasher.hpp>
#include <cardinality/hash/splitmix64_hasher.hpp>
#include <cardinality/hash/std_hasher.hpp>
#include <cardinality/hash/xxh3_hasher.hpp>
#include <cardinality/instruction_set.hpp>
#include <cardinality/io/describe_window.hpp>
#include <cardinality/io/serialize.hpp>
#include <cardinality/io/streams.hpp>
#include <cardinality/io/unite_serialized.hpp>
#include <cardinality/sizes.hpp>
#include <cardinality/storage/atomic_storage.hpp>
#include <cardinality/storage/borrowed_storage.hpp>
#include <cardinality/storage/dense_storage.hpp>
#include <cardinality/storage/fixed_storage.hpp>
#include <cardinality/storage/packed_storage.hpp>
#include <cardinality/version.hpp>

#pragma pop_macro("min")
#pragma pop_macro("max")
