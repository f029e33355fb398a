#pragma once

// What the two kinds of `sketch` share.

#include <cstddef>
#include <memory>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/adaptors/detail/kinds.hpp>
#include <cardinality/io/streams.hpp>

#include "sketch/backends.hpp"

namespace distinct {

/// Returns `make()`, and puts the option's name before any refusal.
template <class Make>
auto for_option(const std::string& option, Make make) {
  try {
    return make();
  } catch (const std::runtime_error& refusal) {
    throw std::runtime_error(option + ": " + refusal.what());
  }
}

/// Refuses a union of samples or of sparse sketches that has outgrown the limit.
inline void check_union(std::size_t memory, cardinality::read_limit limit) {
  if (memory <= limit.bytes()) return;
  throw cardinality::error(cardinality::errc::limit_exceeded,
                           "the union has grown to " + std::to_string(memory) +
                               " bytes of memory, and the limit is " +
                               std::to_string(limit.bytes()));
}

/// Whether the library's estimator of this name is a martingale.
inline bool is_martingale(std::string_view name) {
  return cardinality::detail::kind_named(name).holds == cardinality::detail::shape::martingale;
}

template <cardinality::serializable Stored>
std::string bytes_of(const Stored& held, cardinality::encoding how) {
  const std::vector<std::byte> bytes = cardinality::serialize(held, how);
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

template <cardinality::distinct_counter Estimator>
sketch::summary summary_of(const Estimator& held, std::uint64_t size, double confidence) {
  return {held.estimate(),
          held.bounds(confidence),
          held.relative_error(),
          held.name(),
          size,
          held.hash_function().seed(),
          held.memory_usage()};
}

/// For estimators that have an `estimate_overlap`.
template <cardinality::estimator Estimator>
comparison comparison_of(const Estimator& a, const Estimator& b, double confidence) {
  return {estimate_overlap(a, b), cardinality::jaccard(a, b), overlap_bounds(a, b, confidence),
          cardinality::containment(a, b), cardinality::containment_bounds(a, b, confidence)};
}

/// The calls that are the same for every estimator.
template <class Derived, cardinality::serializable Estimator>
class sketch_of : public sketch {
 public:
  explicit sketch_of(Estimator initial) : held(std::move(initial)) {}

  void add_texts(std::span<const std::string_view> texts) override { held.add_range(texts); }

  [[nodiscard]] std::uint64_t seed() const override { return held.hash_function().seed(); }
  [[nodiscard]] std::size_t memory_usage() const override { return held.memory_usage(); }

  void unite(const sketch& other) override { held.merge(held_by(other)); }

  [[nodiscard]] std::unique_ptr<sketch> clone() const override {
    return std::make_unique<Derived>(held);
  }

  [[nodiscard]] std::unique_ptr<sketch> emptied() const override {
    Estimator empty = held;
    empty.clear();
    return std::make_unique<Derived>(std::move(empty));
  }

  [[nodiscard]] std::string to_bytes(cardinality::encoding how) const override {
    return bytes_of(held, how);
  }

 protected:
  static const Estimator& held_by(const sketch& other) {
    return dynamic_cast<const Derived&>(other).held;
  }

  Estimator held;
};

}  // namespace distinct
