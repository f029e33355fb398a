#include <concepts>
#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

#include "sketch/backends.hpp"

namespace distinct {
namespace {

using cardinality::datasketches::hll;
using cardinality::datasketches::theta;

template <cardinality::estimator Estimator>
class system_sketch final : public sketch_of<system_sketch<Estimator>, Estimator> {
 public:
  using system_sketch::sketch_of::sketch_of;

  void add_long_line(std::uint64_t /*hash*/) override {
    throw std::runtime_error(
        "a line is longer than 1 MiB, which only the default --format can count");
  }

  [[nodiscard]] bool depends_on_order() const override { return std::same_as<Estimator, hll>; }
  [[nodiscard]] std::size_t line_buffer_size() const override { return (std::size_t{1} << 20) + 2; }

  void unite(const sketch& other) override {
    this->held = united(this->held, this->held_by(other));
  }

  [[nodiscard]] cardinality::overlap overlap_with(const sketch& other) const override {
    const Estimator& a = this->held;
    const Estimator& b = this->held_by(other);
    if constexpr (std::same_as<Estimator, theta>) {
      return estimate_overlap(a, b);
    } else {
      return cardinality::inclusion_exclusion(a.estimate(), b.estimate(), united(a, b).estimate());
    }
  }

  [[nodiscard]] sketch::summary summarize(double confidence) const override {
    return this->summary_with(static_cast<std::uint64_t>(this->held.precision()), confidence);
  }

 private:
  static Estimator united(const Estimator& a, const Estimator& b) {
    // The size of a loaded Theta sketch says only how many hashes it happens to hold.
    if constexpr (std::same_as<Estimator, theta>)
      return a.precision() < b.precision() ? b | a : a | b;
    return cardinality::set_union(a, b);
  }
};

template <class Estimator>
Estimator chosen_foreign(const sketch_choice& choice) {
  const std::string name(Estimator::name());
  if (choice.algorithm) throw std::runtime_error("--algorithm: --format decides the algorithm");
  if (choice.size) throw std::runtime_error("--size: " + name + " is sized by --precision");
  return for_option(choice.error ? "--error" : "--precision", [&] {
    if constexpr (std::constructible_from<Estimator, int>) {
      if (choice.error) return Estimator::for_error(*choice.error);
      if (choice.precision) return Estimator(*choice.precision);
    } else if (choice.precision.value_or(14) != 14 ||
               choice.error.value_or(1) < Estimator::relative_error()) {
      throw std::runtime_error(name + " always has precision 14, for a standard error of 0.0082");
    }
    return Estimator();
  });
}

/// The sketch that `make(std::type_identity<Estimator>())` gives for the estimator of this format.
template <class Make>
std::unique_ptr<sketch> in_format(sketch_format format, Make make) {
  const auto wrap =
      [&]<class Estimator>(std::type_identity<Estimator> type) -> std::unique_ptr<sketch> {
    return std::make_unique<system_sketch<Estimator>>(make(type));
  };
  switch (format) {
    case sketch_format::redis: return wrap(std::type_identity<cardinality::redis::sketch>());
    case sketch_format::postgresql:
      return wrap(std::type_identity<cardinality::postgresql::sketch>());
    case sketch_format::datasketches: return wrap(std::type_identity<hll>());
    default: return wrap(std::type_identity<theta>());
  }
}

}  // namespace

std::unique_ptr<sketch> make_foreign_sketch(const sketch_choice& choice) {
  return in_format(choice.format, [&]<class Estimator>(std::type_identity<Estimator>) {
    return chosen_foreign<Estimator>(choice);
  });
}

std::unique_ptr<sketch> read_foreign_sketch(sketch_format format,
                                            std::span<const std::byte> bytes) {
  return in_format(format, [bytes]<class Estimator>(std::type_identity<Estimator>) {
    return cardinality::deserialize<Estimator>(bytes);
  });
}

}  // namespace distinct
