#pragma once

// Compiler attributes. They expand to nothing on a compiler that lacks them.

// One category and one type of exception for a whole program, even if its shared libraries are
// built with -fvisibility=hidden.
#if defined(__GNUC__) && !defined(_WIN32)
#define CARDINALITY_DETAIL_SHARED [[gnu::visibility("default")]]
#else
#define CARDINALITY_DETAIL_SHARED
#endif

#ifdef __GNUC__
/// Inlines all that the function calls. Compilers judge XXH3 or a kernel too large to inline, even
/// where little of it would remain. The function itself is noinline, or GCC would drop the request.
#define CARDINALITY_DETAIL_FLATTEN [[gnu::flatten, gnu::noinline]]
/// For a function whose work dwarfs the cost of a call, so that it is compiled only once.
#define CARDINALITY_DETAIL_NOINLINE [[gnu::noinline]]
/// For an error path: noinline, optimised for size, and placed away from the hot code.
#define CARDINALITY_DETAIL_COLD [[gnu::cold, gnu::noinline]]
/// Inlines the function into every caller.
#define CARDINALITY_DETAIL_ALWAYS_INLINE [[gnu::always_inline]]
/// For a noinline function without side effects, so that a loop which may call it can keep its
/// values in registers.
#define CARDINALITY_DETAIL_PURE [[gnu::pure, gnu::noinline]]
#else
#define CARDINALITY_DETAIL_PURE
#define CARDINALITY_DETAIL_ALWAYS_INLINE
#define CARDINALITY_DETAIL_NOINLINE
#define CARDINALITY_DETAIL_COLD
#define CARDINALITY_DETAIL_FLATTEN
#endif

/// Forces Clang to inline the path from `add` to a state, which it judges too long. GCC inlines
/// that path unasked, and would reject always_inline in a user's function that has its own
/// `target`.
#ifdef __clang__
#define CARDINALITY_DETAIL_ADD_PATH [[gnu::always_inline]]
#else
#define CARDINALITY_DETAIL_ADD_PATH
#endif
