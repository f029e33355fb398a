#pragma once

// How a type is turned into bytes and back. A `format<Sketch>` has:
//   size(sketch, how), write(room, sketch, how)       both give the size; `room` has at least that
//   read(bytes, budget, result, hasher, options...)   fills the optional `result`, or gives a fault
//   options_of(sketch)                                the options that it was made with
//   merge(sketch, bytes, budget)                      changes nothing if it gives a fault
// One that is `streamed` also has `to_vector(sketch, how)` and `write_to(stream, sketch, how)`, and
// takes a stream in place of the bytes.

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>

namespace cardinality {
namespace detail {

template <class Sketch>
struct format {};

/// A type that may be as large as memory, and so is streamed in pieces.
template <class Sketch>
concept streamed = format<Sketch>::streamed;

/// An estimator, or a map or a window.
template <class Sketch>
concept merges_its_like = estimator<Sketch> || format<Sketch>::merges;

}  // namespace detail

/// A hasher that gives the same hashes everywhere, so that its sketches are worth storing.
template <class H>
concept portable_hasher = hasher<H> && !requires { requires !H::portable; };

/// A sketch that `serialize` and `deserialize` take.
template <class S>
concept serializable =
    requires(const S& sketch) { detail::format<S>::size(sketch, encoding::plain); };

}  // namespace cardinality
