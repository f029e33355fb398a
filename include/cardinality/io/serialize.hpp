#pragma once

// Sketches as bytes. Equal sketches give equal bytes, on every platform and with every storage.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/describe.hpp>
#include <cardinality/io/detail/adaptor_format.hpp>
#include <cardinality/io/detail/any_format.hpp>
#include <cardinality/io/detail/char_buffers.hpp>
#include <cardinality/io/detail/map_format.hpp>
#include <cardinality/io/detail/own_format.hpp>
#include <cardinality/io/detail/sample_format.hpp>
#include <cardinality/io/detail/window_format.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality {

namespace detail {

/// An upper bound on the serialized size. For our own format it needs no entropy coding, since the
/// compact bytes are never longer than the plain ones.
template <class Sketch, encoding_choice How>
std::size_t room_for(const Sketch& sketch, How how) {
  if constexpr (may_be_compact<How> && !foreign_hasher<typename Sketch::hasher_type>) {
    return format<Sketch>::size(sketch, encoding::plain);
  } else {
    return format<Sketch>::size(sketch, how);
  }
}

template <class Sketch, encoding_choice How>
std::vector<std::byte> to_vector(const Sketch& sketch, How how) {
  return with_steady_sketch(sketch, [how]<class Inner>(const Inner& inner) {
    std::vector<std::byte> room(detail::room_for(inner, how));
    [[maybe_unused]] const std::size_t size = format<Inner>::write(room, inner, how);
    if constexpr (may_be_compact<How>) {
      // Users keep these by the million, so they get no spare capacity.
      if (size < room.size()) return std::vector<std::byte>(room.data(), room.data() + size);
    }
    return room;
  });
}

template <streamed Sketch, encoding_choice How>
std::vector<std::byte> to_vector(const Sketch& sketch, How how) {
  return format<Sketch>::to_vector(sketch, how);
}

}  // namespace detail

/// The number of bytes that `serialize` gives.
template <serializable Sketch>
[[nodiscard]] std::size_t serialized_size(const Sketch& sketch, encoding how = encoding::plain) {
  return detail::with_steady_sketch(sketch, [how]<class Inner>(const Inner& inner) {
    return detail::format<Inner>::size(inner, how);
  });
}

/// The sketch as bytes, in the plain encoding.
template <serializable Sketch>
[[nodiscard]] std::vector<std::byte> serialize(const Sketch& sketch) {
  return detail::to_vector(sketch, detail::always_plain());
}

/// The sketch as bytes, in the encoding `how`.
template <serializable Sketch>
[[nodiscard]] std::vector<std::byte> serialize(const Sketch& sketch, encoding how) {
  return detail::to_vector(sketch, how);
}

/// Writes the sketch to the start of `buffer`, and returns the number of bytes written. It refuses
/// a buffer that is too small. If only the compact bytes fit, it encodes twice: once to measure.
///
/// In the library's own format it allocates only for: a snapshot of an `atomic_storage`, a sorted
/// copy of over 32,768 tokens or of a window's table, and the order of a map's keys.
template <serializable Sketch>
std::size_t serialize(const Sketch& sketch, std::span<std::byte> buffer,
                      encoding how = encoding::plain) {
  return detail::with_steady_sketch(sketch, [=]<class Inner>(const Inner& inner) {
    std::size_t room = detail::room_for(inner, how);
    if (room > buffer.size()) room = detail::format<Inner>::size(inner, how);
    if (room > buffer.size()) {
      detail::fail(errc::invalid_argument, "the sketch needs ", room, " bytes but the buffer has ",
                   buffer.size());
    }
    return detail::format<Inner>::write(buffer.first(room), inner, how);
  });
}

namespace detail {

/// `bytes` are a span, or for a `streamed` type a stream.
template <class Sketch, class Bytes>
fault replace(Sketch& sketch, Bytes& bytes, memory_budget budget) {
  if constexpr (wrapper<Sketch>) {
    return access::write(sketch,
                         [&](auto& inner) { return detail::replace(inner, bytes, budget); });
  } else if constexpr (loaded_in_place<Sketch>) {
    return format<Sketch>::overwrite(sketch, bytes, budget);
  } else {
    std::optional<Sketch> result;
    const auto read = [&](const auto&... options) {
      return format<Sketch>::read(bytes, budget, result, sketch.hash_function(), options...);
    };
    fault refusal = std::apply(read, format<Sketch>::options_of(sketch));
    if (refusal || !result) return refusal;
    if constexpr (borrowing_sketch<Sketch>) {
      refusal = size_mismatch("size", size_of(sketch), size_of(*result));
      if (refusal) return refusal;
    }
    sketch = *std::move(result);
    return refusal;
  }
}

template <class Sketch, class Bytes, class... Arguments>
Sketch read_or_fail(Bytes& bytes, memory_budget budget, Arguments&&... arguments) {
  std::optional<Sketch> result;
  fail_on(format<Sketch>::read(bytes, budget, result, std::forward<Arguments>(arguments)...));
  return *std::move(result);  // NOLINT(bugprone-unchecked-optional-access): there was no fault.
}

template <class Sketch>
Sketch load_in_place(std::span<const std::byte> bytes, memory_budget budget,
                     const typename Sketch::hasher_type& hash) {
  Sketch result(sized_by_precision<Sketch> ? rank_rule::min_precision : min_bitmap_bits, hash);
  fail_on(detail::replace(result, bytes, budget));
  return result;
}

}  // namespace detail

/// Loads the sketch that `bytes` hold. It refuses damaged bytes, trailing bytes, and a sketch that
/// needs more memory than `limit`. `hash` must be the hasher that the sketch was made with.
/// `options` is an allocator, or memory to borrow.
template <serializable Sketch, std::same_as<read_limit> Limit, class... Options>
[[nodiscard]] Sketch deserialize(std::span<const std::byte> bytes, Limit limit,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  const detail::memory_budget budget{limit, sizeof(Sketch)};
  if constexpr (detail::loaded_in_place<detail::inner_sketch<Sketch>> && sizeof...(Options) == 0) {
    return detail::load_in_place<Sketch>(bytes, budget, hash);
  } else if constexpr (detail::own_estimator<Sketch>) {
    return detail::format<Sketch>::read_or_fail(bytes, budget, hash,
                                                std::forward<Options>(options)...);
  } else {
    return detail::read_or_fail<Sketch>(bytes, budget, hash, std::forward<Options>(options)...);
  }
}

/// As `deserialize` above, with no limit on memory.
template <serializable Sketch, class... Options>
[[nodiscard]] Sketch deserialize(std::span<const std::byte> bytes,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  return cardinality::deserialize<Sketch>(bytes, read_limit::none(), hash,
                                          std::forward<Options>(options)...);
}

/// Replaces `sketch` by the one that `bytes` hold, or else leaves it unchanged and returns the
/// reason. The stored sketch must have the same hasher, and fit within `limit`. A sketch in
/// `borrowed_storage` cannot change its size.
template <serializable Sketch, std::same_as<read_limit> Limit>
[[nodiscard]] std::error_code try_deserialize(std::span<const std::byte> bytes, Sketch& sketch,
                                              Limit limit) {
  return detail::code_of(detail::replace(sketch, bytes, {limit, sizeof(Sketch)}));
}

/// Merges the sketch stored in `bytes` into `sketch`. It refuses bytes that `deserialize` would not
/// load within `limit`, and checks all of them before `sketch` changes. In the library's own format
/// it builds no temporary sketch.
template <serializable Sketch, std::same_as<read_limit> Limit>
  requires detail::merges_its_like<Sketch>
void merge_serialized(Sketch& sketch, std::span<const std::byte> bytes, Limit limit) {
  detail::fail_on(detail::format<Sketch>::merge(sketch, bytes, {limit, sizeof(Sketch)}));
}

/// As `merge_serialized`, but returns the reason for a refusal.
template <serializable Sketch, std::same_as<read_limit> Limit>
  requires detail::merges_its_like<Sketch>
[[nodiscard]] std::error_code try_merge_serialized(Sketch& sketch, std::span<const std::byte> bytes,
                                                   Limit limit) {
  return detail::code_of(detail::format<Sketch>::merge(sketch, bytes, {limit, sizeof(Sketch)}));
}

/// As `try_deserialize` above, with no limit on memory.
template <serializable Sketch>
[[nodiscard]] std::error_code try_deserialize(std::span<const std::byte> bytes, Sketch& sketch) {
  return cardinality::try_deserialize(bytes, sketch, read_limit::none());
}

/// As `merge_serialized` above, with no limit on memory. That overload deduces the type of its
/// limit, so that `merge_serialized<E>` names only this one, and can be passed as a callback.
template <serializable Sketch>
  requires detail::merges_its_like<Sketch>
void merge_serialized(Sketch& sketch, std::span<const std::byte> bytes) {
  cardinality::merge_serialized(sketch, bytes, read_limit::none());
}

/// As `try_merge_serialized` above, with no limit on memory.
template <serializable Sketch>
  requires detail::merges_its_like<Sketch>
[[nodiscard]] std::error_code try_merge_serialized(Sketch& sketch,
                                                   std::span<const std::byte> bytes) {
  return cardinality::try_merge_serialized(sketch, bytes, read_limit::none());
}

/// As `serialize` into a span, for a `std::string` or another contiguous range of `char` or
/// `uint8_t`. It does not resize `buffer`.
template <serializable Sketch, detail::writable_char_buffer Buffer>
std::size_t serialize(const Sketch& sketch, Buffer&& buffer, encoding how = encoding::plain) {
  return cardinality::serialize(
      sketch, detail::writable_bytes_at(std::ranges::data(buffer), std::ranges::size(buffer)), how);
}

/// As `deserialize` within `limit`, from a `std::string`, a `std::string_view` or another
/// contiguous range of `char` or `uint8_t`.
template <serializable Sketch, detail::char_buffer Buffer, std::same_as<read_limit> Limit,
          class... Options>
[[nodiscard]] Sketch deserialize(const Buffer& bytes, Limit limit,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  return cardinality::deserialize<Sketch>(detail::bytes_in(bytes), limit, hash,
                                          std::forward<Options>(options)...);
}

/// As `deserialize` with no limit, from a contiguous range of `char` or `uint8_t`.
template <serializable Sketch, detail::char_buffer Buffer, class... Options>
[[nodiscard]] Sketch deserialize(const Buffer& bytes, const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  return cardinality::deserialize<Sketch>(detail::bytes_in(bytes), hash,
                                          std::forward<Options>(options)...);
}

/// As `try_deserialize`, from a contiguous range of `char` or `uint8_t`.
template <serializable Sketch, detail::char_buffer Buffer>
[[nodiscard]] std::error_code try_deserialize(const Buffer& bytes, Sketch& sketch,
                                              read_limit limit = read_limit::none()) {
  return cardinality::try_deserialize(detail::bytes_in(bytes), sketch, limit);
}

/// As `merge_serialized`, from a contiguous range of `char` or `uint8_t`.
template <serializable Sketch, detail::char_buffer Buffer>
  requires detail::merges_its_like<Sketch>
void merge_serialized(Sketch& sketch, const Buffer& bytes, read_limit limit = read_limit::none()) {
  cardinality::merge_serialized(sketch, detail::bytes_in(bytes), limit);
}

/// As `try_merge_serialized`, from a contiguous range of `char` or `uint8_t`.
template <serializable Sketch, detail::char_buffer Buffer>
  requires detail::merges_its_like<Sketch>
[[nodiscard]] std::error_code try_merge_serialized(Sketch& sketch, const Buffer& bytes,
                                                   read_limit limit = read_limit::none()) {
  return cardinality::try_merge_serialized(sketch, detail::bytes_in(bytes), limit);
}

}  // namespace cardinality
