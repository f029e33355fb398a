#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>

#include "column.hpp"

namespace binding {

/// NULL, an integer, one that only an unsigned type holds, or a text.
using any_key = std::variant<std::monostate, std::int64_t, std::uint64_t, std::string>;

inline constexpr const char* mixed_signs =
    "no key type holds both negative keys and those from 2^63";

/// A `sketch_map` whose key type and estimator are chosen at run time. The calls are the map's.
class key_map {
 public:
  key_map(std::string_view type, cardinality::any_estimator empty)
      : key_type(type), model(std::move(empty)) {}
  virtual ~key_map() = default;

  /// These refuse a key that the key type cannot hold.
  virtual void add(const any_key& key, cardinality::hashed_item item) = 0;
  virtual void add_range(const batch& keys, const batch& items) = 0;
  virtual void merge(const any_key& key, const cardinality::any_estimator& sketch) = 0;

  /// These take a map of the same key type and algorithm.
  virtual void merge(const key_map& other) = 0;
  [[nodiscard]] virtual bool equals(const key_map& other) const = 0;

  /// To these, such a key is unknown.
  [[nodiscard]] virtual double estimate(const any_key& key) const = 0;
  [[nodiscard]] virtual cardinality::any_estimator sketch(const any_key& key) const = 0;
  virtual bool erase(const any_key& key) = 0;

  [[nodiscard]] virtual cardinality::any_estimator total() const = 0;
  [[nodiscard]] virtual std::vector<std::pair<any_key, double>> top(std::size_t most) const = 0;
  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual std::size_t memory_usage() const = 0;
  [[nodiscard]] virtual std::unique_ptr<key_map> clone() const = 0;
  [[nodiscard]] virtual std::vector<std::byte> to_bytes(cardinality::encoding how) const = 0;

  std::string key_type;              ///< As `describe_map` names it.
  cardinality::any_estimator model;  ///< The empty sketch that each key starts as.
};

/// A map with no keys, or else the one in these stored bytes, which has this key type and model.
std::unique_ptr<key_map> make_key_map(
    std::string_view key_type, const cardinality::any_estimator& model,
    std::span<const std::byte> stored = {},
    cardinality::read_limit limit = cardinality::read_limit::none());

/// The key type that suits these keys: "text", "int64" or "uint64"; or none, if they have no type.
std::string_view key_type_for(const any_key& key);
std::string_view key_type_for(const batch& keys, const batch& items);

}  // namespace binding
