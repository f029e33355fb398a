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

template <class Estimator>
concept takes_seed =
    std::same_as<Estimator, theta> || std::same_as<Estimator, cardinality::postgresql::sketch>;

/// The hasher that `--seed` asks for.
template <cardinality::estimator Estimator>
typename Estimator::hasher_type hasher_for(std::optional<std::uint64_t> seed) {
  const typename Estimator::hasher_type usual{};
  if (seed.value_or(usual.seed()) == usual.seed()) return usual;
  const std::string name(Estimator::name());
  if constexpr (takes_seed<Estimator>) {
    using word = decltype(usual.seed());
    if (std::in_range<word>(seed.value_or(0)))
      return typename Estimator::hasher_type(static_cast<word>(seed.value_or(0)));
    throw std::runtime_error("--seed: that of " + name + " has " +
                             std::to_string(8 * sizeof(word)) + " bits");
  } else {
    throw std::runtime_error("--seed: " + name + " always has the seed " +
                             std::to_string(usual.seed()));
  }
}

/// An empty sketch of the default size.
template <cardinality::estimator Estimator>
Estimator usual_sketch(std::optional<std::uint64_t> seed) {
  [[maybe_unused]] const auto hash = hasher_for<Estimator>(seed);
  if constexpr (takes_seed<Estimator>) return Estimator(Estimator().precision(), hash);
  return Estimator();
}

template <cardinality::estimator Estimator>
class system_sketch final : public sketch_of<system_sketch<Estimator>, Estimator> {
 public:
  using system_sketch::sketch_of::sketch_of;

  void add_integers(std::span<const std::int64_t> integers) override {
    this->held.add_range(integers);
  }

  void add_hashes(std::span<const std::uint64_t> /*hashes*/) override {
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
      const cardinality::overlap_intervals bounds =
          cardinality::inclusion_exclusion_bounds(a, b, either, confidence);
      return {parts, jaccard(parts), bounds, containment(parts), containment_bounds(bounds)};
    }
  }

  [[nodiscard]] sketch::summary summarize(double confidence) const override {
    return summary_of(this->held, static_cast<std::uint64_t>(this->held.precision()), confidence);
  }

  [[nodiscard]] std::unique_ptr<keyed_sketches> for_each_key(
      std::size_t /*threads*/, cardinality::read_limit /*limit*/) const override {
    throw std::logic_error("only the default format counts by key");
  }
};

template <class Estimator>
class system_union final : public sketch_union {
 public:
  explicit system_union(const load_options& options)
      : options_(options), hash_(hasher_for<Estimator>(options.seed)), all_(options.precision) {
    if (options.size)
      throw std::runtime_error("--size: " + std::string(Estimator::name()) +
                               " is sized by --precision");
  }

  void read(std::istream& stream) override {
    try {
      for_each_value<Estimator>(stream, options_.limit, hash_, [this](Estimator next) {
        all_.add(std::move(next));
        check_union(all_.memory_usage(), options_.limit);
      });
    } catch (const cardinality::error& refusal) {
      constexpr auto other_seed = cardinality::errc::hasher_mismatch;
      if (!takes_seed<Estimator> || refusal.code() != other_seed) throw;
      throw cardinality::error(other_seed,
                               std::string(refusal.what()) + "; give its seed with --seed");
    }
  }

  [[nodiscard]] stored_union finish() override {
    auto all = std::move(all_).result();
    if (!all) return {};
    return {std::make_unique<system_sketch<Estimator>>(*std::move(all)), nullptr, {}};
  }

 private:
  load_options options_;
  typename Estimator::hasher_type hash_;
  foreign_union<Estimator> all_;
};

template <class Estimator>
Estimator chosen_foreign(const sketch_choice& choice) {
  const std::string name(Estimator::name());
  if (choice.algorithm) throw std::runtime_error("--algorithm: --format decides the algorithm");
  if (choice.size) throw std::runtime_error("--size: " + name + " is sized by --precision");
  auto usual = usual_sketch<Estimator>(choice.seed);
  return for_option(choice.error ? "--error" : "--precision", [&] {
    if constexpr (takes_seed<Estimator>) {
      if (choice.error) return Estimator::for_error(*choice.error, usual.hash_function());
      if (choice.precision) return Estimator(*choice.precision, usual.hash_function());
    } else if constexpr (std::constructible_from<Estimator, int>) {
      if (choice.error) return Estimator::for_error(*choice.error);
      if (choice.precision) return Estimator(*choice.precision);
    } else if (choice.precision.value_or(14) != 14 ||
               choice.error.value_or(1) < Estimator::relative_error()) {
      throw std::runtime_error(name + " always has precision 14, for a standard error of 0.0082");
    }
    return usual;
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
                                const load_options& options) const override {
    auto unused = usual_sketch<Estimator>(options.seed);
    return cardinality::try_deserialize(bytes, unused, options.limit) ==
           cardinality::errc::corrupt_data;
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
