#pragma once

// The keys that are one value. For each sort of key, a `key_rules<Key>` has:
//   packed                  the key as it is held and passed about; it may borrow a long text
//   parts                   its `key_type`
//   takes<T>                whether a T can stand for a key
//   fits(value)             whether this one does, and `always_fits<T>` if all do
//   pack(value), unpack(packed)
//   hash(packed, salt)
//   bytes(packed)           bytes that sort as the keys do, and `from_bytes`, its inverse

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <ranges>
#include <ratio>
#include <span>
#include <type_traits>

#include <cardinality/collections/detail/key_type.hpp>
#include <cardinality/detail/bytes_at.hpp>
#include <cardinality/hash/item.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/hash/splitmix64.hpp>
#include <cardinality/hash/xxhash.hpp>

namespace cardinality::detail {

template <class T>
concept integer_key = integer_item<T> || wide_integer<T>;

template <class T>
concept array_key =
    byte_range_item<T> && std::is_trivially_copyable_v<T> && sizeof(T) == std::tuple_size<T>::value;

template <class T>
concept text_key = byte_range_item<T> && std::copyable<T> && requires(T text) { text.resize(0); };

template <class T>
concept duration_key = whole_duration<T> || (duration<T> && wide_integer<typename T::rep>);

template <class T>
concept time_key = duration_key<T> || (time_point<T> && duration_key<typename T::duration>);

template <class Key>
struct key_rules;

/// The value of an integer. As for items, `char` is unsigned everywhere.
template <integer_key Integer>
constexpr wide_number value_of(Integer number) noexcept {
  if constexpr (wide_integer<Integer>) {
    return wide_number_of(number);
  } else if constexpr (std::is_enum_v<Integer>) {
    return value_of(static_cast<std::underlying_type_t<Integer>>(number));
  } else if constexpr (one_of<Integer, char, wchar_t>) {
    return value_of(static_cast<std::make_unsigned_t<Integer>>(number));
  } else {
    return wide_number::of_word(number);
  }
}

template <class Key>
struct number_behind : std::type_identity<Key> {};

template <class Key>
  requires std::is_enum_v<Key>
struct number_behind<Key> : std::underlying_type<Key> {};

template <integer_key Key>
struct key_rules<Key> {
 private:
  using number = typename number_behind<Key>::type;
  /// As for items, `char` is unsigned everywhere.
  static constexpr bool is_signed = !one_of<number, char, wchar_t> && number(-1) < number(1);

 public:
  /// A `bool` is packed as a byte, since `std::vector<bool>` is not an array.
  using packed = std::conditional_t<std::same_as<number, bool>, std::uint8_t, number>;

  static constexpr std::array<key_part, 1> parts{
      {{is_signed ? key_sort::signed_integer : key_sort::unsigned_integer, sizeof(Key)}}};

  template <class T>
  static constexpr bool takes = std::same_as<T, Key> || (integer_key<T> && !std::is_enum_v<Key> &&
                                                         std::convertible_to<T, Key>);

  /// A narrowing conversion could map two values to one key.
  template <class T>
  static constexpr bool always_fits =
      std::same_as<T, Key> || (sizeof(T) <= sizeof(Key) && !std::same_as<Key, bool>);

  template <class T>
  static bool fits(T value) noexcept {
    return always_fits<T> || static_cast<T>(static_cast<Key>(value)) == value;
  }

  template <class T>
  static packed pack(T value) noexcept {
    return static_cast<packed>(value);
  }
  static Key unpack(packed key) noexcept { return static_cast<Key>(key); }

  static std::uint64_t hash(packed key, std::uint64_t salt) noexcept {
    if constexpr (sizeof key > 8)
      salt = splitmix64_finalize(static_cast<std::uint64_t>(key >> 64) ^ salt);
    return splitmix64_finalize(static_cast<std::uint64_t>(key) ^ salt);
  }

  /// Big-endian with the sign bit flipped, so that the bytes sort as the numbers do.
  static std::array<std::byte, sizeof(Key)> bytes(packed key) noexcept {
    auto all = std::bit_cast<std::array<std::byte, sizeof(Key)>>(key);
    if (std::endian::native == std::endian::little) std::reverse(all.begin(), all.end());
    if (is_signed) all[0] ^= std::byte{128};
    return all;
  }

  static packed from_bytes(std::span<const std::byte> stored) noexcept {
    std::array<std::byte, sizeof(Key)> all;
    std::memcpy(all.data(), stored.data(), all.size());
    if (is_signed) all[0] ^= std::byte{128};
    if (std::endian::native == std::endian::little) std::reverse(all.begin(), all.end());
    return std::bit_cast<packed>(all);
  }
};

template <time_key Time>
constexpr auto count_of(Time time) noexcept {
  if constexpr (time_point<Time>) {
    return time.time_since_epoch().count();
  } else {
    return time.count();
  }
}

/// Of the standard clocks, only the system's has `to_time_t`.
template <time_key Time>
constexpr time_sort sort_of_time() noexcept {
  if constexpr (!time_point<Time>) {
    return time_sort::duration;
  } else if constexpr (requires { &Time::clock::to_time_t; }) {
    return time_sort::system_clock;
  } else {
    return time_sort::other_clock;
  }
}

template <time_key Time>
using stored_count =
    std::conditional_t<(sizeof(typename Time::rep) < 8), std::int64_t, typename Time::rep>;

/// A time is kept as its count. It takes what converts to it without rounding, as in <chrono>.
template <time_key Key>
struct key_rules<Key> : key_rules<stored_count<Key>> {
  using packed = stored_count<Key>;

  static constexpr std::array<key_part, 1> parts{
      {{key_rules<typename Key::rep>::parts[0].sort, sizeof(typename Key::rep), sort_of_time<Key>(),
        Key::period::num, Key::period::den}}};

  template <class T>
  static constexpr bool takes = std::convertible_to<T, Key>;

  template <class T>
  static constexpr bool always_fits = std::same_as<T, Key> || !time_key<T>;

  template <class T>
  static bool fits([[maybe_unused]] const T& value) noexcept {
    if constexpr (always_fits<T>) {
      return true;
    } else {
      using ticks = std::ratio_divide<typename T::period, typename Key::period>;
      const wide_number count = value_of(count_of(value));
      const wide_number magnitude = count.is_negative() ? count.negated() : count;
      if (magnitude.high != 0) return ticks::num == 1 && parts[0].holds(count);
      return parts[0].holds(signed_product(count.is_negative(), magnitude.low, ticks::num));
    }
  }

  template <class T>
  static packed pack(const T& value) {
    const Key key = value;
    return count_of(key);
  }
  static Key unpack(packed key) noexcept {
    const auto count = static_cast<typename Key::rep>(key);
    if constexpr (time_point<Key>) {
      return Key(typename Key::duration(count));
    } else {
      return Key(count);
    }
  }
};

template <array_key Key>
struct key_rules<Key> {
  using packed = std::array<std::byte, sizeof(Key)>;

  static constexpr std::array<key_part, 1> parts{{{key_sort::bytes, sizeof(Key)}}};

  template <class T>
  static constexpr bool takes = byte_range_item<T>;

  template <class T>
  static constexpr bool always_fits = std::same_as<T, Key>;

  template <class T>
  static bool fits(const T& value) noexcept {
    return static_cast<std::size_t>(std::ranges::size(value)) == sizeof(Key);
  }

  template <class T>
  static packed pack(const T& value) noexcept {
    return from_bytes(bytes_at(std::ranges::data(value), sizeof(Key)));
  }
  static Key unpack(const packed& key) noexcept { return std::bit_cast<Key>(key); }

  static std::uint64_t hash(const packed& key, std::uint64_t salt) noexcept {
    return XXH3_64bits_withSeed(key.data(), key.size(), salt);
  }

  static std::span<const std::byte> bytes(const packed& key) noexcept { return key; }

  static packed from_bytes(std::span<const std::byte> stored) noexcept {
    packed key;
    std::memcpy(key.data(), stored.data(), key.size());
    return key;
  }
};

/// A text in 16 bytes, with the small-buffer optimisation. Up to 15 bytes are stored inline,
/// followed by their length. For a longer text it holds the address and the length.
class packed_text {
 public:
  packed_text() = default;

  explicit packed_text(std::span<const std::byte> text) noexcept {
    const std::uint64_t size = text.size();
    if (size > longest_inside) {
      const std::byte* const address = text.data();
      store_little(words_.data(), 0, 8);
      std::memcpy(words_.data(), static_cast<const void*>(&address), sizeof address);
      store_little(&words_[8], size | outside, 8);
    } else {
      store_little(words_.data(), load_little_padded(text), 8);
      const std::uint64_t rest =
          size > 8 ? load_little(&text[text.size() - 8], 8) >> 8 * (16 - size) : 0;
      store_little(&words_[8], rest | size << 56, 8);
    }
  }

  /// The bytes of a long text, and otherwise none.
  [[nodiscard]] std::span<const std::byte> far_bytes() const noexcept {
    if (high() < outside) return {};
    const std::byte* address = nullptr;
    std::memcpy(static_cast<void*>(&address), words_.data(), sizeof address);
    return {address, static_cast<std::size_t>(high() - outside)};
  }

  [[nodiscard]] std::span<const std::byte> bytes() const noexcept {
    return high() < outside ? bytes_at(words_.data(), static_cast<std::size_t>(high() >> 56))
                            : far_bytes();
  }

  [[nodiscard]] std::uint64_t hash(std::uint64_t salt) const noexcept {
    if (high() >= outside)
      return XXH3_64bits_withSeed(far_bytes().data(), far_bytes().size(), salt);
    return splitmix64_finalize(splitmix64_finalize(low() ^ salt) + high());
  }

  friend bool operator==(const packed_text& a, const packed_text& b) noexcept {
    if (a.high() != b.high()) return false;
    return a.high() < outside
               ? a.low() == b.low()
               : std::memcmp(a.far_bytes().data(), b.far_bytes().data(), a.far_bytes().size()) == 0;
  }

 private:
  static constexpr std::size_t longest_inside = 15;
  static constexpr std::uint64_t outside = std::uint64_t{1} << 63;

  [[nodiscard]] std::uint64_t low() const noexcept { return load_little(words_.data(), 8); }
  [[nodiscard]] std::uint64_t high() const noexcept { return load_little(&words_[8], 8); }

  alignas(8) std::array<std::byte, 16> words_;
};

template <text_key Key>
struct key_rules<Key> {
  using packed = packed_text;

  static constexpr std::array<key_part, 1> parts{{{key_sort::bytes, 0}}};

  template <class T>
  static constexpr bool takes = text_or_bytes<T>;

  template <class T>
  static constexpr bool always_fits = true;

  template <class T>
  static bool fits(const T& /*value*/) noexcept {
    return true;
  }

  template <class T>
  static packed pack(const T& value) {
    return packed(bytes_of(value));
  }
  static Key unpack(const packed& key) {
    const auto* const first =
        reinterpret_cast<const std::ranges::range_value_t<Key>*>(key.bytes().data());
    return Key(first, first + key.bytes().size());
  }

  static std::uint64_t hash(const packed& key, std::uint64_t salt) noexcept {
    return key.hash(salt);
  }
  static std::span<const std::byte> bytes(const packed& key) noexcept { return key.bytes(); }
  static packed from_bytes(std::span<const std::byte> stored) noexcept { return packed(stored); }
};

/// Whether `a` comes before `b` in lexicographic order.
inline bool sorts_before(std::span<const std::byte> a, std::span<const std::byte> b) noexcept {
  const std::size_t shared = std::min<std::size_t>(a.size(), b.size());
  const int order = shared == 0 ? 0 : std::memcmp(a.data(), b.data(), shared);
  return order != 0 ? order < 0 : a.size() < b.size();
}

}  // namespace cardinality::detail
