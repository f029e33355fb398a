#pragma once

// What stored bytes hold, for a program that must choose a type to load them into.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <system_error>

#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/io/detail/map_format.hpp>
#include <cardinality/io/frame/frame.hpp>

namespace cardinality {

/// What the header of a stored sketch says.
struct description {
  std::string_view name;   ///< As the type's `name()` gives it.
  std::uint64_t size = 0;  ///< The precision, k or bit count; a sample's hashes; a map's keys.
  hasher_identity hasher;  ///< What `deserialize` needs a hasher of.
  std::size_t length = 0;  ///< Its bytes; the next sketch in a row starts after them.
};

namespace detail {

inline fault describe_first(std::span<const std::byte> bytes, description& found) {
  byte_reader in(bytes);
  stored_sketch stored;
  read_frame(in, bytes, stored);
  const sketch_header& header = stored.header;
  if (in.ok()) found = {header.name, header.size, header.hasher, bytes.size() - in.remaining()};
  return in.first_fault();
}

}  // namespace detail

/// Describes the sketch, in the library's own format, at the start of `bytes`. It checks the frame
/// and the sizes, and not the payload.
[[nodiscard]] inline description describe(std::span<const std::byte> bytes) {
  description found;
  detail::fail_on(detail::describe_first(bytes, found));
  return found;
}

/// As `describe`, but sets `found`, or else returns the reason for a refusal.
[[nodiscard]] inline std::error_code try_describe(std::span<const std::byte> bytes,
                                                  description& found) {
  return detail::code_of(detail::describe_first(bytes, found));
}

/// What the start of a stored `sketch_map` says.
struct map_description {
  /// How many bytes `describe_map` needs, unless the map's keys have over 12 members.
  static constexpr std::size_t start_length = 256;

  std::string key_type;  ///< Such as "text", "int64", "16 bytes" or "(date, text)".
  std::uint64_t key_count = 0;
  std::string_view estimator;  ///< As `make_estimator` takes it.
  std::uint64_t size = 0;      ///< The estimator's precision, k or bit count.
  hasher_identity hasher;
};

namespace detail {

inline fault describe_map_start(std::span<const std::byte> bytes, map_description& found) {
  byte_reader in(bytes);
  const frame_start start = read_frame_start(in);
  const sketch_header header = read_header(in, start);
  if (!in.ok()) return in.first_fault();
  map_start map;
  if (auto refusal = map.read(header, in.rest())) return refusal;
  const sketch_header& model = map.model.header;
  found = {name_of(map.keys().data()), header.size, model.name, model.size, model.hasher};
  return {};
}

}  // namespace detail

/// Describes a stored map from its first bytes, so that a large one need not be read for that. Its
/// checksum is therefore not checked. Any other sketch is refused with `kind_mismatch`.
[[nodiscard]] inline map_description describe_map(std::span<const std::byte> start) {
  map_description found;
  detail::fail_on(detail::describe_map_start(start, found));
  return found;
}

/// As `describe_map`, but sets `found`, or else returns the reason for a refusal.
[[nodiscard]] inline std::error_code try_describe_map(std::span<const std::byte> start,
                                                      map_description& found) {
  return detail::code_of(detail::describe_map_start(start, found));
}

}  // namespace cardinality
