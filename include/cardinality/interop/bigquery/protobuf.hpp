#pragma once

// As much of Protocol Buffers as one message needs.

#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail {

/// Unlike ours, its varints need not be in their shortest form.
inline std::uint64_t read_protobuf_varint(byte_reader& in, const char* what) {
  std::uint64_t value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    const std::uint64_t next = in.little(1, what);
    value |= (next & 127) << shift;
    if (next < 128) return value;
  }
  in.expect(false, what, " has over 10 bytes");
  return 0;
}

class protobuf_field {
 public:
  static void write_number(byte_writer& out, std::uint64_t field, std::uint64_t value) noexcept {
    out.varint(8 * field + varint_type);
    out.varint(value);
  }

  /// Its bytes are what `write(out)` writes.
  template <class Write>
  static void write_bytes(byte_writer& out, std::uint64_t field, const Write& write) {
    byte_writer measure;
    write(measure);
    out.varint(8 * field + bytes_type);
    out.varint(measure.size());
    write(out);
  }

  /// Reads the next field.
  explicit protobuf_field(byte_reader& in)
      : in_(in), key_(read_protobuf_varint(in, "a field's key")) {
    in.expect(id() != 0, "there is no field 0");
    switch (key_ % 8) {
      case varint_type: number_ = read_protobuf_varint(in, "a number"); break;
      case bytes_type: bytes_ = in.take(read_protobuf_varint(in, "a length"), "a field"); break;
      case fixed_64_type: in.take(8, "a number"); break;
      case fixed_32_type: in.take(4, "a number"); break;
      default: in.expect(false, "field ", id(), " has the wire type ", key_ % 8);
    }
  }

  [[nodiscard]] std::uint64_t id() const noexcept { return key_ / 8; }

  /// Its value. Each refuses a field of another type.
  [[nodiscard]] std::uint64_t number() const {
    in_.expect(key_ % 8 == varint_type, "field ", id(), " is not a number");
    return number_;
  }
  [[nodiscard]] std::span<const std::byte> bytes() const {
    in_.expect(key_ % 8 == bytes_type, "field ", id(), " is not bytes");
    return bytes_;
  }

 private:
  static constexpr std::uint64_t varint_type = 0;
  static constexpr std::uint64_t fixed_64_type = 1;
  static constexpr std::uint64_t bytes_type = 2;
  static constexpr std::uint64_t fixed_32_type = 5;

  byte_reader& in_;
  std::uint64_t key_;
  std::uint64_t number_ = 0;
  std::span<const std::byte> bytes_;
};

}  // namespace cardinality::detail
