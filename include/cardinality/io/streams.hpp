#pragma once

// Sketches on binary streams. Several may follow one another.

#include <concepts>
#include <cstddef>
#include <istream>
#include <ostream>
#include <system_error>
#include <utility>
#include <vector>

#include <cardinality/io/detail/stream_reader.hpp>
#include <cardinality/io/serialize.hpp>

namespace cardinality {
namespace detail {

/// Returns `use(bytes)` with the bytes of the next sketch, or `use(stream)` for a `streamed` type.
template <serializable Sketch, class Use>
fault use_next_sketch(std::istream& stream, const Sketch& sketch, read_limit limit, Use use) {
  if constexpr (streamed<Sketch>) {
    return use(stream);
  } else {
    std::vector<std::byte> bytes;
    if (auto refusal = read_next_sketch<Sketch>(stream, limit, sketch.hash_function(), bytes))
      return refusal;
    const std::span<const std::byte> all(bytes);
    return use(all);
  }
}

template <serializable Sketch>
fault merge_next_sketch(Sketch& sketch, std::istream& stream, read_limit limit) {
  return use_next_sketch(stream, sketch, limit, [&](auto& source) {
    return format<Sketch>::merge(sketch, source, {limit, sizeof(Sketch)});
  });
}

}  // namespace detail

/// Writes the sketch to a stream. A failure shows in the stream's state, as for any other output.
template <serializable Sketch>
std::ostream& serialize(const Sketch& sketch, std::ostream& stream,
                        encoding how = encoding::plain) {
  if constexpr (detail::streamed<Sketch>) {
    detail::format<Sketch>::write_to(stream, sketch, how);
    return stream;
  } else {
    const std::vector<std::byte> bytes = cardinality::serialize(sketch, how);
    return stream.write(reinterpret_cast<const char*>(bytes.data()),
                        static_cast<std::streamsize>(bytes.size()));
  }
}

/// Reads the next sketch from `stream`, and no byte beyond it. `stream.peek()` tells whether there
/// is one. A sketch that is refused for its header or for `limit` is not read to its end.
template <serializable Sketch, std::same_as<read_limit> Limit, class... Options>
[[nodiscard]] Sketch deserialize(std::istream& stream, Limit limit,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  if constexpr (detail::streamed<Sketch>) {
    return detail::read_or_fail<Sketch>(stream, {limit, sizeof(Sketch)}, hash,
                                        std::forward<Options>(options)...);
  } else {
    std::vector<std::byte> bytes;
    detail::fail_on(detail::read_next_sketch<Sketch>(stream, limit, hash, bytes));
    return cardinality::deserialize<Sketch>(bytes, limit, hash, std::forward<Options>(options)...);
  }
}

/// Reads the next sketch from `stream`, with no limit on memory.
template <serializable Sketch, class... Options>
[[nodiscard]] Sketch deserialize(std::istream& stream,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  return cardinality::deserialize<Sketch>(stream, read_limit::none(), hash,
                                          std::forward<Options>(options)...);
}

/// Replaces `sketch` by the next one in `stream` if that is within `limit`, or else leaves it
/// unchanged and returns the reason.
template <serializable Sketch, std::same_as<read_limit> Limit>
[[nodiscard]] std::error_code try_deserialize(std::istream& stream, Sketch& sketch, Limit limit) {
  return detail::code_of(detail::use_next_sketch(stream, sketch, limit, [&](auto& source) {
    return detail::replace(sketch, source, {limit, sizeof(Sketch)});
  }));
}

/// As `try_deserialize` above, with no limit on memory.
template <serializable Sketch>
[[nodiscard]] std::error_code try_deserialize(std::istream& stream, Sketch& sketch) {
  return cardinality::try_deserialize(stream, sketch, read_limit::none());
}

/// Merges the next sketch or map in `stream` into `sketch`. If the stream can seek, a map is read
/// twice, and needs almost no extra memory. Otherwise its bytes are buffered until they have been
/// checked.
template <serializable Sketch, std::derived_from<std::istream> Stream>
  requires detail::merges_its_like<Sketch>
void merge_serialized(Sketch& sketch, Stream& stream, read_limit limit = read_limit::none()) {
  detail::fail_on(detail::merge_next_sketch(sketch, stream, limit));
}

/// As `merge_serialized`, but returns the reason for a refusal.
template <serializable Sketch, std::derived_from<std::istream> Stream>
  requires detail::merges_its_like<Sketch>
[[nodiscard]] std::error_code try_merge_serialized(Sketch& sketch, Stream& stream,
                                                   read_limit limit = read_limit::none()) {
  return detail::code_of(detail::merge_next_sketch(sketch, stream, limit));
}

/// Reads the bytes of the next sketch in the library's own format, for `describe`,
/// `merge_serialized` or `unite_serialized`, which check them. It refuses a frame whose header is
/// damaged, or whose length is plainly beyond `limit`.
template <std::derived_from<std::istream> Stream>
[[nodiscard]] std::vector<std::byte> read_serialized(Stream& stream,
                                                     read_limit limit = read_limit::none()) {
  std::vector<std::byte> bytes;
  detail::fail_on(detail::read_next_frame(stream, limit, bytes));
  return bytes;
}

/// As `read_serialized`, but replaces `bytes`, or else leaves them and returns the reason.
template <std::derived_from<std::istream> Stream>
[[nodiscard]] std::error_code try_read_serialized(Stream& stream, std::vector<std::byte>& bytes,
                                                  read_limit limit = read_limit::none()) {
  return detail::replace_unless_refused(
      bytes, [&](auto& fresh) { return detail::read_next_frame(stream, limit, fresh); });
}

}  // namespace cardinality
