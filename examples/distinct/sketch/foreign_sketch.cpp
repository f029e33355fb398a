#include <concepts>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

#include "sketch/foreign_union.hpp"
#include "sketch/foreign_values.hpp"
#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::datasketches::hll;
using cardinality::datasketches::theta;

template <cardinality::estimator Estimator>
class system_sketch final : public sketch_of<system_sketch<Estimator>, Estimator> {
 public:
  using system_sketch::sketch_of::sketch_of;

  void add_long_line(const long_line& /*line*/) override {
    throw std::runtime_error(
        "a line is longer than 1 MiB, which only the default --format can count");
  }

  [[nodiscard]] bool depends_on_order() const override { return std::same_as<Estimator, hll>; }
  [[nodiscard]] std::size_t line_buffer_size() const override { return (std::size_t{1} << 20) + 2; }

  [[nodiscard]] comparison compare_with(const sketch& other, double confidence) const override {
    const Estimator& a = this->held;
    const Estimator& b = this->held_by(other);
    if constexpr (std::same_as<Estimator, theta>) {
      return comparison_of(a, b, confidence);
    } else {
      const Estimator either = union_of_two(a, b);
      const cardinality::overlap parts =
          cardinality::inclusion_exclusion(a.estimate(), b.estimate(), either.estimate());
      return {parts, jaccard(parts),
              cardinality::inclusion_exclusion_bounds(a, b, either, confidence)};
    }
  }

  [[nodiscard]] sketch::summary summarize(double confidence) const override {
    return summary_of(this->held, static_cast<std::uint64_t>(this->held.precision()), confidence);
  }

  [[nodiscard]] std::unique_ptr<keyed_sketches> for_each_key(
      std::size_t /*threads*/) const override {
    throw std::logic_error("only the default format counts by key");
  }
};

template <class Estimator>
class system_union final : public sketch_union {
 public:
  explicit system_union(const load_options& options) : options_(options), all_(options.precision) {
    if (options.size)
      throw std::runtime_error("--size: " + std::string(Estimator::name()) +
                               " is sized by --precision");
  }

  void read(std::istream& stream) override {
    for_each_value<Estimator>(stream, options_.limit, [this](Estimator next) {
      all_.add(std::move(next));
      check_union(all_.memory_usage(), options_.limit);
    });
  }

  [[nodiscard]] std::unique_ptr<sketch> finish() override {
    auto all = std::move(all_).result();
    return all ? std::make_unique<system_sketch<Estimator>>(*std::move(all)) : nullptr;
  }

 private:
  load_options options_;
  foreign_union<Estimator> all_;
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

template <class Estimator>
class system_backend final : public backend {
 public:
  static const backend& instance() {
    static const system_backend only;
    return only;
  }

  [[nodiscard]] std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) const override {
    return std::make_unique<system_sketch<Estimator>>(chosen_foreign<Estimator>(choice));
  }

  [[nodiscard]] std::unique_ptr<sketch_union> make_union(
      const load_options& options) const override {
    return std::make_unique<system_union<Estimator>>(options);
  }

  [[nodiscard]] bool is_corrupt(std::string_view bytes,
                                cardinality::read_limit limit) const override {
    Estimator unused;
    return cardinality::try_deserialize(bytes, unused, limit) == cardinality::errc::corrupt_data;
  }
};

}  // namespace

const backend& backend_of(sketch_format format) {
  switch (format) {
    case sketch_format::own: return own_backend();
    case sketch_format::redis: return system_backend<cardinality::redis::sketch>::instance();
    case sketch_format::postgresql:
      return system_backend<cardinality::postgresql::sketch>::instance();
    case sketch_format::datasketches: return system_backend<hll>::instance();
    case sketch_format::theta: return system_backend<theta>::instance();
    case sketch_format::bigquery: return system_backend<cardinality::bigquery::sketch>::instance();
    case sketch_format::trino: return system_backend<cardinality::trino::sketch>::instance();
  }
  throw std::logic_error("there is no such format");
}

}  // namespace distinct
