#pragma once

// What comes before the records of a stored map: the type of its keys, and its empty model.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/collections/detail/key_type.hpp>
#include <cardinality/io/frame/frame.hpp>

namespace cardinality::detail {

/// No empty sketch has a longer frame.
inline constexpr std::size_t longest_model = 128;

/// The most bytes that the key type and the model take together.
inline constexpr std::size_t longest_map_start =
    most_key_parts * (2 + 2 * longest_varint) + longest_model;

/// Integers and bytes have the code 4 * width + sort. NULL and tuples have the codes below, and the
/// three sorts of time have 7, 11 and 15.
inline constexpr std::uint64_t null_code = 3;
inline constexpr std::uint64_t tuple_code = 19;

constexpr std::uint64_t code_of(const key_part& part) noexcept {
  return 4 * part.size + static_cast<std::uint64_t>(part.sort);
}

/// Whether this key type needs more than the one code that fits in a header.
constexpr bool needs_description(key_type type) noexcept {
  return type.front().is_time() || type.front().sort == key_sort::tuple;
}

constexpr std::uint8_t version_for(key_type type) noexcept {
  return needs_description(type) ? described_keys_version : keyed_version;
}

constexpr std::uint64_t option_for(key_type type) noexcept {
  return needs_description(type) ? 4 * type.front().width() + 3 : code_of(type.front());
}

/// Writes the header of a map of `key_count` keys, and their type.
inline void write_map_header(byte_writer& out, hasher_identity hash, std::uint64_t key_count,
                             key_type type) noexcept {
  write_header(out, {"sketch_map", hash, key_count, option_for(type)});
  if (!needs_description(type)) return;
  for (const key_part& each : type) {
    if (each.is_time()) {
      out.varint(null_code + 4 * static_cast<std::uint64_t>(each.time));
      out.varint(each.numerator);
      out.varint(each.denominator);
    }
    if (each.sort == key_sort::tuple) {
      out.varint(tuple_code);
      out.varint(each.size);
    } else {
      out.varint(each.sort == key_sort::null ? null_code : code_of(each.stored()));
    }
  }
}

/// The checked start of a stored map.
class map_start {
 public:
  /// Reads it from the first bytes of the payload: `longest_map_start`, or all that there are.
  fault read(const sketch_header& of_map, std::span<const std::byte> payload) {
    header = of_map;
    if (header.name != "sketch_map") return kind_mismatch("sketch_map", header.name);
    byte_reader in(payload);
    read_key_type(in);
    if (!in.ok()) return in.first_fault();

    const auto rest = in.rest().first(std::min<std::size_t>(in.remaining(), longest_model));
    byte_reader frame(rest);
    read_frame(frame, rest, model);
    model_bytes = rest.first(rest.size() - frame.remaining());
    records_offset = payload.size() - in.remaining() + model_bytes.size();
    if (frame.ok()) {
      const shape holds = kind_named(model.header.name).holds;
      frame.expect(holds != shape::keyed && holds != shape::sample && holds != shape::martingale,
                   "no map holds ", model.header.name);
      frame.expect(model.header.hasher == header.hasher,
                   "the map and its model differ in their hashers");
    }
    return frame.first_fault();
  }

  [[nodiscard]] key_type keys() const noexcept { return {parts_.data(), part_count_}; }

  /// Why its keys are not of this type, if they are not.
  [[nodiscard]] fault mismatch(key_type wanted) const {
    if (is_stored_as(wanted, keys())) return {};
    return failure(errc::kind_mismatch, "expected keys of ", name_of(wanted.data()).c_str(),
                   " but found keys of ", name_of(parts_.data()).c_str());
  }

  sketch_header header;
  stored_sketch model;
  std::span<const std::byte> model_bytes;
  std::uint64_t records_offset = 0;

 private:
  static key_part plain_part(byte_reader& in, std::uint64_t code) {
    const key_part part{static_cast<key_sort>(code % 4), code / 4};
    const bool is_word = part.size <= 16 && std::has_single_bit(part.size);
    in.expect(part.is_integer() ? is_word : part.sort == key_sort::bytes && part.size >> 24 == 0,
              "there is no key type ", code);
    return part;
  }

  static key_part read_part(byte_reader& in) {
    const std::uint64_t code = in.varint("a key type");
    if (code == null_code) return {key_sort::null};
    if (code == tuple_code) return {key_sort::tuple, in.varint("the number of members")};
    if (code % 4 != 3 || code > tuple_code) return plain_part(in, code);

    const std::uint64_t numerator = in.varint("a unit of time");
    const std::uint64_t denominator = in.varint("a unit of time");
    const key_part count = plain_part(in, in.varint("a key type"));
    in.expect(numerator > 0 && denominator > 0 && (numerator | denominator) >> 63 == 0 &&
                  greatest_common_divisor(numerator, denominator) == 1,
              "there is no unit of ", numerator, "/", denominator, " s");
    in.expect(count.is_integer() && count.size >= 8, "a time has no such count");
    return {count.sort, count.size, static_cast<time_sort>(code / 4), numerator, denominator};
  }

  void read_key_type(byte_reader& in) {
    if (!has_described_keys(header)) {
      parts_[part_count_++] = plain_part(in, header.option);
      return;
    }
    for (std::uint64_t left = 1; left > 0 && in.ok(); --left) {
      const key_part& part = parts_[part_count_++] = read_part(in);
      const std::uint64_t members = part.sort == key_sort::tuple ? part.size : 0;
      in.expect(members <= most_key_parts - part_count_ - (left - 1), "a key has over ",
                most_key_parts - 1, " members");
      left += members;
    }
    in.expect(needs_description(keys()) && option_for(keys()) == header.option,
              "the header does not fit the key type");
  }

  std::array<key_part, most_key_parts> parts_;
  std::size_t part_count_ = 0;
};

}  // namespace cardinality::detail
