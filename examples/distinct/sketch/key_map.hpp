#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/adaptors/any_estimator.hpp>

#include "sketch/keyed_sketches.hpp"

namespace distinct {

/// A `sketch_map<std::string, E>`, whose E is chosen at run time.
class key_map {
 public:
  explicit key_map(cardinality::any_estimator empty) : model_(std::move(empty)) {}
  virtual ~key_map() = default;

  /// The empty sketch that each key starts as.
  [[nodiscard]] const cardinality::any_estimator& model() const { return model_; }

  virtual void add(std::span<const keyed_item> items) = 0;

  /// These take what has the same model.
  virtual void merge(const key_map& other) = 0;
  virtual void merge(std::string_view key, const cardinality::any_estimator& other) = 0;
  virtual void merge_stored(std::span<const std::byte> bytes, cardinality::read_limit limit) = 0;

  [[nodiscard]] virtual std::size_t size() const = 0;
  [[nodiscard]] virtual std::size_t memory_usage() const = 0;

  /// Keys are numbered from 0, in no set order.
  [[nodiscard]] virtual std::string key_at(std::size_t number) const = 0;
  [[nodiscard]] virtual key_count at(std::size_t number) const = 0;

  /// As `sketch_map::top`.
  [[nodiscard]] virtual std::vector<key_count> top(std::size_t most) const = 0;

  /// The sketch of a key that is there, and the union of all.
  [[nodiscard]] virtual cardinality::any_estimator sketch_for(std::string_view key) const = 0;
  [[nodiscard]] virtual cardinality::any_estimator total() const = 0;

  [[nodiscard]] virtual std::string to_bytes(cardinality::encoding how) const = 0;

 private:
  cardinality::any_estimator model_;
};

/// Puts the largest estimates first, and ties by key, and keeps at most so many.
void keep_top(std::vector<key_count>& counts, std::size_t most);

/// A map with no keys.
std::unique_ptr<key_map> make_key_map(const cardinality::any_estimator& model);

/// The map that is stored in these bytes.
std::unique_ptr<key_map> load_key_map(std::span<const std::byte> bytes,
                                      cardinality::read_limit limit);

}  // namespace distinct
