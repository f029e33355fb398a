#pragma once

// Keys as bytes that sort as the keys do. docs/format.md specifies them. Each member of a tuple
// shows where it ends, so different tuples never have the same bytes.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include <cardinality/collections/detail/key_type.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/wide_number.hpp>

namespace cardinality::detail {

/// No member that has a value starts with this, so NULL sorts last.
inline constexpr std::byte null_member{0xff};

/// A member that is a tuple starts with this, and a member that is a text ends with it.
inline constexpr std::byte member_mark{0};

/// An integer of n bytes starts with `zero_member + n`, or with `zero_member - 1 - n` if it is
/// negative.
inline constexpr unsigned zero_member = 0x80;

/// In a text, the bytes 00 and 01 are escaped with 01, and FE and FF are escaped with FE.
constexpr bool needs_escape(std::byte byte) noexcept {
  return static_cast<std::uint8_t>(static_cast<unsigned>(byte) + 2) < 4;
}

/// Builds the bytes of one key. With the small-buffer optimisation, only a long key allocates.
class key_writer {
 public:
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return {far_.empty() ? near_.data() : far_.data(), size_};
  }
  void clear() noexcept { size_ = 0; }

  /// These write a key that is not a tuple. An integer has `part.width()` bytes.
  void write_bytes(std::span<const std::byte> key) {
    std::copy_n(key.data(), key.size(), room_for(key.size()));
    size_ += key.size();
  }
  void write_integer(const key_part& part, const wide_number& number) {
    std::byte* const to = room_for(part.width());
    store_big(to, number, part.width());
    if (part.stored().sort == key_sort::signed_integer) *to ^= std::byte{128};
    size_ += part.width();
  }

  /// These append a member of a tuple.
  void append_null() { append_byte(null_member); }
  void open_tuple() { append_byte(member_mark); }

  void append_integer(const wide_number& number) {
    const unsigned length = (number.significant_bits() + 7) / 8;
    std::byte* const to = room_for(1 + length);
    *to = static_cast<std::byte>(number.is_negative() ? zero_member - 1 - length
                                                      : zero_member + length);
    store_big(to + 1, number, length);
    size_ += 1 + length;
  }

  void append_text(std::span<const std::byte> text) {
    std::byte* const first = room_for(2 * text.size() + 1);
    std::byte* to = first;
    for (const std::byte each : text) {
      if (needs_escape(each)) [[unlikely]] {
        *to++ = each < std::byte{2} ? std::byte{1} : std::byte{0xfe};
        *to++ = (each & std::byte{1}) == std::byte{0} ? std::byte{1} : std::byte{2};
      } else {
        *to++ = each;
      }
    }
    *to++ = member_mark;
    size_ += static_cast<std::size_t>(to - first);
  }

 private:
  static void store_big(std::byte* to, const wide_number& number, std::size_t length) noexcept {
    for (; length > 8; --length) *to++ = static_cast<std::byte>(number.high >> 8 * (length - 9));
    for (; length > 0; --length) *to++ = static_cast<std::byte>(number.low >> 8 * (length - 1));
  }

  void append_byte(std::byte byte) {
    *room_for(1) = byte;
    ++size_;
  }

  std::byte* room_for(std::size_t more) {
    if (more > capacity_ - size_) [[unlikely]]
      grow(2 * (size_ + more));
    return (far_.empty() ? near_.data() : far_.data()) + size_;
  }

  CARDINALITY_DETAIL_NOINLINE void grow(std::size_t capacity) {
    std::vector<std::byte> larger(capacity);
    std::copy_n(bytes().data(), size_, larger.data());
    far_.swap(larger);
    capacity_ = capacity;
  }

  std::array<std::byte, 64> near_;
  std::vector<std::byte> far_;
  std::size_t size_ = 0;
  std::size_t capacity_ = sizeof near_;
};

/// The integer of a key that is not a tuple, from its `part.width()` bytes.
inline wide_number integer_in_key(const key_part& part, std::span<const std::byte> key) noexcept {
  const bool is_signed = part.stored().sort == key_sort::signed_integer;
  const std::byte first = key[0] ^ (is_signed ? std::byte{128} : std::byte{0});
  wide_number number = wide_number::of_word(is_signed && first >= std::byte{128} ? -1 : 0);
  number.is_signed = is_signed;
  number.append_byte(first);
  for (const std::byte each : key.subspan(1)) number.append_byte(each);
  return number;
}

/// Reads the members of a tuple. Bytes that `key_writer` would never write set a sticky error.
class member_reader {
 public:
  explicit member_reader(std::span<const std::byte> key) noexcept : rest_(key) {}

  /// Whether all bytes were valid, and none is left.
  [[nodiscard]] bool has_read_all() const noexcept { return sound_ && rest_.empty(); }

  /// Skips the next member if it is NULL, and returns whether it is.
  bool take_null() noexcept {
    if (rest_.empty() || rest_[0] != null_member) return false;
    take_byte();
    return true;
  }

  void open_tuple() noexcept { expect(take_byte() == member_mark); }

  wide_number take_integer() noexcept {
    const auto first = static_cast<unsigned>(take_byte());
    const bool negative = first < zero_member;
    const unsigned length = negative ? zero_member - 1 - first : first - zero_member;
    wide_number number = wide_number::of_word(negative ? -1 : 0);
    number.is_signed = negative;
    for (unsigned i = 0; i < length; ++i) number.append_byte(take_byte());
    expect(number.is_negative() == negative && (number.significant_bits() + 7) / 8 == length);
    return number;
  }

  /// Calls `take` with each byte of a text.
  template <class Take>
  void take_text(Take take) {
    for (std::byte each = take_byte(); each != member_mark; each = take_byte()) {
      if (needs_escape(each)) {
        const std::byte which = take_byte();
        expect(each != null_member && (which == std::byte{1} || which == std::byte{2}));
        each = (each & std::byte{0xfe}) | which >> 1;
      }
      take(each);
    }
  }

  /// Skips the members of a tuple, and checks them against their parts.
  // NOLINTNEXTLINE(misc-no-recursion): a type has at most `most_key_parts` parts.
  void check_members(const key_part* tuple) noexcept {
    const key_part* const end = after(tuple);
    for (const key_part* part = tuple + 1; part != end; part = after(part)) {
      if (take_null()) {
        expect(part->optional);
      } else if (part->sort == key_sort::tuple) {
        open_tuple();
        check_members(part);
      } else if (part->sort == key_sort::bytes) {
        std::uint64_t length = 0;
        take_text([&length](std::byte /*each*/) { ++length; });
        expect(part->size == 0 || part->size == length);
      } else {
        expect(part->is_integer() && part->holds(take_integer()));
      }
    }
  }

 private:
  void expect(bool holds) noexcept { sound_ = sound_ && holds; }

  std::byte take_byte() noexcept {
    expect(!rest_.empty());
    if (rest_.empty()) return member_mark;
    const std::byte first = rest_[0];
    rest_ = rest_.subspan(1);
    return first;
  }

  std::span<const std::byte> rest_;
  bool sound_ = true;
};

/// Whether bytes of the type's width are those of a key of that type.
inline bool is_key_of(key_type type, std::span<const std::byte> key) noexcept {
  const key_part& whole = type.front();
  if (whole.sort != key_sort::tuple)
    return !whole.is_time() || whole.holds(integer_in_key(whole, key));
  member_reader members(key);
  members.check_members(&whole);
  return members.has_read_all();
}

}  // namespace cardinality::detail
