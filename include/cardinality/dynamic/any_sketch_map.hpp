#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/dynamic/any_sketch.hpp>

namespace cardinality {

namespace detail {
class any_map;
}

// NOLINTBEGIN(misc-no-recursion): a tuple may hold tuples.

/// A key whose type is chosen at run time. A map returns an integer as the first of `int64_t`,
/// `uint64_t` and `wide_integer` that can hold it.
struct any_key {
  /// An integer of 128 bits, in two's complement if it is signed.
  struct wide_integer {
    std::uint64_t high;
    std::uint64_t low;
    bool is_signed;

    /// Whether all members are equal.
    friend bool operator==(const wide_integer&, const wide_integer&) = default;
  };

  /// A number of ticks, each of `numerator / denominator` seconds.
  struct time {
    enum class sort : std::uint8_t { duration = 1, system_clock, other_clock };

    sort of;
    std::int64_t ticks;
    std::uint64_t numerator;
    std::uint64_t denominator;

    /// Whether all members are equal. Units are not converted.
    friend bool operator==(const time&, const time&) = default;
  };

  using tuple = std::vector<any_key>;

  /// Whether both hold the same alternative, with equal values.
  friend bool operator==(const any_key& a, const any_key& b) { return a.value == b.value; }

  /// `std::monostate` is NULL, and a string is a text or any bytes.
  std::variant<std::monostate, std::int64_t, std::uint64_t, wide_integer, time, std::string, tuple>
      value;
};

// NOLINTEND(misc-no-recursion)

/// An `any_sketch` for each key, whose type is chosen at run time too. With a sparse kind, it is as
/// small as a `sketch_map`. Keys have the positions from 0 to `size()`, in unspecified order. Only
/// `erase` changes a position: the last key takes that of the erased one.
///
/// The key type is inferred. An empty map of "text" takes the type of its first key, and a member
/// that has only been NULL takes that of its first value. Integers start as "int64", which turns to
/// "uint64" when a key needs that. A key of another sort is refused with `kind_mismatch`, and one
/// that the type cannot hold with `invalid_argument`.
///
/// If memory runs out, the map keeps the rows or keys that the call had already added. Any other
/// refusal changes nothing. One that was moved from can only be assigned to.
class any_sketch_map {
 public:
  /// An empty map, whose sketches start as `model`, which must be empty. The type of the keys is
  /// named as `describe_map` names it.
  explicit any_sketch_map(any_sketch model = any_sketch(), std::string_view key_type = "text");

  /// The map that `bytes` hold, which may be those of any `sketch_map` of estimators.
  [[nodiscard]] static any_sketch_map load(std::span<const std::byte> bytes,
                                           read_limit limit = read_limit::none());

  any_sketch_map(const any_sketch_map& other);
  any_sketch_map(any_sketch_map&& other) noexcept;
  any_sketch_map& operator=(const any_sketch_map& other);
  any_sketch_map& operator=(any_sketch_map&& other) noexcept;
  ~any_sketch_map();

  /// A map with no keys, and the same model and type of key.
  [[nodiscard]] any_sketch_map emptied() const;

  /// The empty sketch that each key starts as.
  [[nodiscard]] const any_sketch& model() const noexcept;

  /// The name of the type of its keys.
  [[nodiscard]] std::string key_type() const;

  /// The number of keys.
  [[nodiscard]] std::size_t size() const noexcept;

  /// The bytes of the map and of all that it owns.
  [[nodiscard]] std::size_t memory_usage() const;

  /// Counts an item for a key, unless that is NULL.
  template <item Item>
  void add(const any_key& key, const Item& value) {
    model().with_column_of(value, [&](const arrow_column& one) { add_range({&key, 1}, one); });
  }

  /// Counts each row's item for its key, and skips a row where either is NULL. A struct gives
  /// tuples, whose members may be NULL. It refuses columns of unequal lengths.
  void add_range(const arrow_column& keys, const arrow_column& items);

  /// Counts row i of `items` for `keys[i]`, and skips a row where either is NULL. It refuses
  /// unequal lengths.
  void add_range(std::span<const any_key> keys, const arrow_column& items);

  /// Inserts each key of a column that is not NULL, and returns their positions in row order. A new
  /// key gets an empty sketch, and is left out of `top` and of stored bytes while that stays empty.
  std::vector<std::size_t> insert_keys(const arrow_column& keys);

  /// Inserts each of `keys` that is not NULL, as for a column, and returns their positions.
  std::vector<std::size_t> insert_keys(std::span<const any_key> keys);

  /// Adds all that a sketch has seen to one key. It takes what merges into the model.
  void merge(const any_key& key, const any_sketch& sketch);

  /// Adds all that another map has seen. It refuses another model or type of key.
  void merge(const any_sketch_map& other);

  /// Adds all that `other` has seen, even if its model differs, as long as the two models unite.
  /// Their union becomes the model. It refuses to turn sparse sketches into more registers than
  /// `limit` allows. Neither this nor `reduced` can change the size of other systems' sketches.
  void unite(const any_sketch_map& other, read_limit limit = read_limit::none());

  /// The map that the same rows would have made with sketches of the size `smaller`, which must not
  /// exceed the present size.
  [[nodiscard]] any_sketch_map reduced(sketch_size smaller) const;

  /// The position of a key, if it is there.
  [[nodiscard]] std::optional<std::size_t> find(const any_key& key) const;

  /// The key at `position`. It refuses a position that is not below `size()`.
  [[nodiscard]] any_key key_at(std::size_t position) const;

  /// The estimate of the key at `position`. It refuses a position that is not below `size()`.
  [[nodiscard]] double estimate_at(std::size_t position) const;

  /// A copy of the sketch at `position`. It refuses a position that is not below `size()`.
  [[nodiscard]] any_sketch sketch_at(std::size_t position) const;

  /// Erases the key at `position` and its items. It refuses a position that is not below `size()`.
  void erase(std::size_t position);

  /// All positions in the order of their keys. Tuples sort member by member, with NULL last.
  [[nodiscard]] std::vector<std::size_t> sorted() const;

  /// At most `most` positions with their estimates: the largest first, and ties by key.
  [[nodiscard]] std::vector<std::pair<std::size_t, double>> top(std::size_t most) const;

  /// The mergeable sketch that the items of all keys would have made.
  [[nodiscard]] any_sketch total() const;

  /// Whether model and type are the same, and the same keys have equal sketches.
  [[nodiscard]] bool operator==(const any_sketch_map& other) const;

 private:
  friend detail::access;

  explicit any_sketch_map(std::unique_ptr<detail::any_map> held) noexcept;

  std::unique_ptr<detail::any_map> held_;
};

/// The bytes that a `sketch_map` of these keys and sketches has. A martingale is stored as its
/// plain sketch. Other systems have no such bytes, so a map of their sketches is refused.
[[nodiscard]] std::vector<std::byte> serialize(const any_sketch_map& map,
                                               encoding how = encoding::plain);

/// Unites `map` with a stored map that is within `limit`. If both have the same model and key type,
/// it merges straight from the bytes, and builds no second map.
void unite_serialized(any_sketch_map& map, std::span<const std::byte> bytes,
                      read_limit limit = read_limit::none());

}  // namespace cardinality
