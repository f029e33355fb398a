#pragma once

// Sketches as bytes. Equal sketches give equal bytes, on every platform and with every storage.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/io/detail/adaptor_format.hpp>
#include <cardinality/io/detail/format.hpp>
#include <cardinality/io/detail/own_format.hpp>
#include <cardinality/io/encoding.hpp>

namespace cardinality {

/// The number of bytes that `serialize` gives.
template <serializable Sketch>
[[nodiscard]] std::size_t serialized_size(const Sketch& sketch, encoding how = encoding::plain) {
  return detail::with_steady_sketch(sketch, [how]<class Inner>(const Inner& inner) {
    return detail::format<Inner>::size(inner, how);
  });
}

/// The sketch as bytes.
template <serializable Sketch>
[[nodiscard]] std::vector<std::byte> serialize(const Sketch& sketch,
                                               encoding how = encoding::plain) {
  return detail::with_steady_sketch(sketch, [how]<class Inner>(const Inner& inner) {
    std::vector<std::byte> bytes(detail::format<Inner>::size(inner, how));
    detail::format<Inner>::write(bytes, inner, how);
    return bytes;
  });
}

/// Writes the sketch to the start of `buffer`, and returns the number of bytes. It refuses a buffer
/// that is too small. In the library's own format it allocates nothing, except a snapshot of an
/// `atomic_storage`.
template <serializable Sketch>
std::size_t serialize(const Sketch& sketch, std::span<std::byte> buffer,
                      encoding how = encoding::plain) {
  return detail::with_steady_sketch(sketch, [=]<class Inner>(const Inner& inner) {
    const std::size_t size = detail::format<Inner>::size(inner, how);
    if (size > buffer.size()) {
      detail::fail(errc::invalid_argument, "the sketch needs ", size, " bytes but the buffer has ",
                   buffer.size());
    }
    detail::format<Inner>::write(buffer.first(size), inner, how);
    return size;
  });
}

/// The sketch that `bytes` hold, with nothing after it. The hasher must be the one that it was made
/// with; what follows is an allocator or memory to borrow.
template <serializable Sketch, class... Options>
[[nodiscard]] Sketch deserialize(std::span<const std::byte> bytes,
                                 const typename Sketch::hasher_type& hash = {},
                                 Options&&... options) {
  std::optional<Sketch> result;
  detail::fail_on(
      detail::format<Sketch>::read(bytes, result, hash, std::forward<Options>(options)...));
  return *std::move(result);  // NOLINT(bugprone-unchecked-optional-access): there was no fault.
}

/// Replaces `sketch`, whose hasher must be the stored one's, or else leaves it and returns the
/// reason. A sketch in `borrowed_storage` cannot change its size.
template <serializable Sketch>
[[nodiscard]] std::error_code try_deserialize(std::span<const std::byte> bytes, Sketch& sketch) {
  return detail::code_of(detail::with_inner_sketch(sketch, [bytes]<class Inner>(Inner& inner) {
    std::optional<Inner> result;
    const auto read = [&](const auto&... options) {
      return detail::format<Inner>::read(bytes, result, inner.hash_function(), options...);
    };
    detail::fault refusal = std::apply(read, detail::format<Inner>::options_of(inner));
    if (refusal || !result) return refusal;
    if constexpr (detail::borrowing_sketch<Inner>) {
      refusal = detail::size_mismatch("size", detail::size_of(inner), detail::size_of(*result));
      if (refusal) return refusal;
    }
    inner = *std::move(result);
    return refusal;
  }));
}

/// Merges a stored sketch without building it. All of it is checked before `sketch` changes.
template <serializable Sketch>
  requires estimator<Sketch>
void merge_serialized(Sketch& sketch, std::span<const std::byte> bytes) {
  detail::fail_on(detail::format<Sketch>::merge(sketch, bytes));
}

/// As `merge_serialized`, but returns the reason for a refusal.
template <serializable Sketch>
  requires estimator<Sketch>
[[nodiscard]] std::error_code try_merge_serialized(Sketch& sketch,
                                                   std::span<const std::byte> bytes) {
  return detail::code_of(detail::format<Sketch>::merge(sketch, bytes));
}

/// What the header of a stored sketch says.
struct description {
  std::string_view name;   ///< As `make_estimator` takes it.
  std::uint64_t size = 0;  ///< The precision, k or bit count, and so the memory that loading takes.
  hasher_identity hasher;  ///< What `deserialize` needs a hasher of.
  std::size_t length = 0;  ///< Its bytes; the next sketch in a row starts after them.
};

namespace detail {

inline fault describe_first(std::span<const std::byte> bytes, description& found) {
  byte_reader in(bytes);
  const sketch_header header = read_frame(in, bytes).header;
  if (in.ok()) found = {header.name, header.size, header.hasher, bytes.size() - in.remaining()};
  return in.first_fault();
}

}  // namespace detail

/// Checks and describes the sketch, in the library's own format, at the start of `bytes`.
[[nodiscard]] inline description describe(std::span<const std::byte> bytes) {
  description found;
  detail::fail_on(detail::describe_first(bytes, found));
  return found;
}

/// As `describe`, but returns the reason for a refusal.
[[nodiscard]] inline std::error_code try_describe(std::span<const std::byte> bytes,
                                                  description& found) {
  return detail::code_of(detail::describe_first(bytes, found));
}

}  // namespace cardinality
