#pragma once

// Requests to the compiler. One that lacks them gets none.

// One category and one type of exception for a whole program, even if its shared libraries are
// built with -fvisibility=hidden.
#if defined(__GNUC__) && !defined(_WIN32)
#define CARDINALITY_DETAIL_SHARED [[gnu::visibility("default")]]
#else
#define CARDINALITY_DETAIL_SHARED
#endif

#ifdef __GNUC__
/// Inlines all that a function calls. Compilers think XXH3 or a kernel too large, though
/// little of it may be left. The function itself stays whole, or GCC would lose the request.
#define CARDINALITY_DETAIL_FLATTEN [[gnu::flatten, gnu::noinline]]
/// Is compiled once, and not into each of its callers, where the call costs nothing beside the
/// work.
#define CARDINALITY_DETAIL_NOINLINE [[gnu::noinline]]
/// The same for the path of an error, which is also kept small and out of the way.
#define CARDINALITY_DETAIL_COLD [[gnu::cold, gnu::noinline]]
/// Is always compiled into its callers.
#define CARDINALITY_DETAIL_ALWAYS_INLINE [[gnu::always_inline]]
/// Changes nothing that its caller reads, so that a loop which may call it need not load all else
/// again.
#define CARDINALITY_DETAIL_PURE [[gnu::pure, gnu::noinline]]
#else
#define CARDINALITY_DETAIL_PURE
#define CARDINALITY_DETAIL_ALWAYS_INLINE
#define CARDINALITY_DETAIL_NOINLINE
#define CARDINALITY_DETAIL_COLD
#define CARDINALITY_DETAIL_FLATTEN
#endif

/// Is on the way from `add` to a state, which Clang thinks too long to inline. GCC does not, and
/// would refuse the request in a user's function that has a `target` of its own.
#ifdef __clang__
#define CARDINALITY_DETAIL_ADD_PATH [[gnu::always_inline]]
#else
#define CARDINALITY_DETAIL_ADD_PATH
#endif
