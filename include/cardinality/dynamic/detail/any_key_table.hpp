#pragma once

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include <cardinality/collections/detail/key_order.hpp>
#include <cardinality/collections/detail/key_table.hpp>

namespace cardinality::detail {

/// A type-erased `key_table`, which takes and returns keys as their stored bytes. A key of up to
/// eight bytes is held as a big-endian number, which sorts as the bytes do.
class any_key_table {
  using allocator_type = std::allocator<std::byte>;

  template <map_key Key>
  using table = key_table<Key, allocator_type>;

  using tables = std::variant<table<std::uint32_t>, table<std::uint64_t>,
                              table<std::array<std::byte, 16>>, table<std::string>>;

  template <class Call>
  decltype(auto) visit(Call call) const {  // NOLINT(modernize-use-nodiscard): `call` decides.
    return std::visit(call, table_);
  }

 public:
  using packed = packed_text;

  /// A `width` of 0 allows any length.
  explicit any_key_table(std::size_t width) : width_(width), table_(table_for(width)) {}

  any_key_table(const any_key_table& other, const allocator_type& source)
      : width_(other.width_), table_(other.visit([&source]<class Table>(const Table& keys) {
          return tables(std::in_place_type<Table>, keys, source);
        })) {}

  [[nodiscard]] bool holds_words() const noexcept {
    return std::holds_alternative<table<std::uint32_t>>(table_) ||
           std::holds_alternative<table<std::uint64_t>>(table_);
  }

  [[nodiscard]] key_number size() const {
    return visit([](const auto& keys) { return keys.size(); });
  }
  [[nodiscard]] std::size_t allocated_bytes() const {
    return visit([](const auto& keys) { return keys.allocated_bytes(); });
  }
  [[nodiscard]] std::uint64_t bytes_for(std::size_t count) const {
    return visit([count](const auto& keys) { return keys.bytes_for(count); });
  }
  [[nodiscard]] std::size_t far_bytes_of(const packed& key) const noexcept {
    return std::holds_alternative<table<std::string>>(table_) ? key.far_bytes().size() : 0;
  }

  [[nodiscard]] packed operator[](key_number number) const {
    return visit([this, number](const auto& keys) {
      const auto bytes = keys.bytes_at(number);
      const std::span<const std::byte> all(bytes);
      return packed(width_ == 0 ? all : all.last(width_));
    });
  }

  /// It converts to a span of the bytes, for as long as it lives.
  struct key_bytes {
    operator std::span<const std::byte>() const noexcept { return key.bytes(); }
    packed key;
  };
  [[nodiscard]] key_bytes bytes_at(key_number number) const { return {(*this)[number]}; }
  static packed from_bytes(std::span<const std::byte> stored) noexcept { return packed(stored); }

  void prefetch(key_number number) const {
    visit([number](const auto& keys) { keys.prefetch(number); });
  }

  [[nodiscard]] bool before(key_number a, key_number b) const {
    return visit([a, b](const auto& keys) { return keys.before(a, b); });
  }

  friend std::vector<std::uint64_t> key_order(const any_key_table& all) {
    return all.visit([](const auto& keys) { return key_order(keys); });
  }

  [[nodiscard]] key_number find(const packed& key) const {
    return visit([&key]<class Table>(const Table& keys) { return keys.find(held_as<Table>(key)); });
  }

  key_number insert(const packed& key) {
    return std::visit([&key]<class Table>(Table& keys) { return keys.insert(held_as<Table>(key)); },
                      table_);
  }

  /// Inserts a batch of packed keys. If `holds_words()`, they may be given as numbers instead.
  template <one_of<packed, std::uint64_t> Given>
  void insert_all(std::span<const Given> given, key_number* numbers) {
    const auto insert_into = [=]<class Table>(Table& keys) {
      using held = typename Table::packed;
      if constexpr (std::same_as<Given, held>) {
        keys.insert_all(given, numbers);
      } else if constexpr (std::same_as<Given, packed> || std::integral<held>) {
        std::array<held, batch_size> batch;
        for (std::size_t i = 0; i < given.size(); ++i) batch[i] = held_as<Table>(given[i]);
        keys.insert_all({batch.data(), given.size()}, numbers);
      }
    };
    std::visit(insert_into, table_);
  }

  void erase(key_number number) noexcept {  // NOLINT(bugprone-exception-escape): it has a table.
    std::visit([number](auto& keys) { keys.erase(number); }, table_);
  }

 private:
  static tables table_for(std::size_t width) {
    if (width == 16) return tables(std::in_place_index<2>, allocator_type());
    if (width == 0 || width > 8) return tables(std::in_place_index<3>, allocator_type());
    if (width > 4) return tables(std::in_place_index<1>, allocator_type());
    return tables(std::in_place_index<0>, allocator_type());
  }

  template <class Table>
  static typename Table::packed held_as(std::uint64_t word) noexcept {
    return static_cast<typename Table::packed>(word);
  }

  template <class Table>
  static typename Table::packed held_as(const packed& key) noexcept {
    if constexpr (std::integral<typename Table::packed>) {
      std::uint64_t word = 0;
      for (const std::byte each : key.bytes()) word = word << 8 | static_cast<std::uint64_t>(each);
      return held_as<Table>(word);
    } else {
      return Table::from_bytes(key.bytes());
    }
  }

  std::size_t width_;
  tables table_;
};

}  // namespace cardinality::detail
