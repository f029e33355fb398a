#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include <cardinality/estimators/set_union.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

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
      const Estimator either = cardinality::set_union(a, b);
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

/// The first sketch of a union, at the size that the union is to have.
template <class Estimator>
Estimator start_of_union(Estimator first, std::optional<std::int64_t> cap) {
  return for_option("--precision", [&] {
    if constexpr (std::same_as<Estimator, theta>) {
      // The size of a loaded Theta sketch says only how many hashes it happens to hold.
      return theta(std::min<std::int64_t>(cap.value_or(theta::max_lg_k), theta::max_lg_k)) | first;
    } else if (!cap || *cap >= first.precision()) {
      return std::move(first);
    } else if constexpr (std::same_as<Estimator, hll>) {
      return first.reduced(*cap);
    } else {
      throw std::runtime_error(std::string(Estimator::name()) + " cannot be reduced");
    }
  });
}

/// A Theta union at the size that loading its bytes would give, unless it was capped below that.
theta fitted(const theta& all) {
  int lg_k = std::min(theta::default_lg_k, all.precision());
  while (std::size_t{1} << lg_k < all.retained()) ++lg_k;
  return all.reduced(lg_k);
}

template <class Estimator>
Estimator read_union(std::span<const std::string> paths, const load_options& options) {
  const std::string name(Estimator::name());
  if (options.size) throw std::runtime_error("--size: " + name + " is sized by --precision");
  const bool as_stored = paths.size() == 1 && !options.precision;
  std::optional<Estimator> all;
  for_each_stream(paths, [&](std::istream& stream) {
    auto next = cardinality::deserialize<Estimator>(stream, options.limit);
    if (!all) {
      all = as_stored ? std::move(next) : start_of_union(std::move(next), options.precision);
    } else if (std::same_as<Estimator, hll> && all->precision() != next.precision()) {
      all = cardinality::set_union(*all, next);
    } else {
      all->merge(next);
    }
    check_union(all->memory_usage(), options.limit);
  });
  if (!all) throw std::invalid_argument("there is no file to read");
  if constexpr (std::same_as<Estimator, theta>) {
    if (!as_stored) return fitted(*all);
  }
  return *std::move(all);
}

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

std::unique_ptr<sketch> read_foreign_sketches(std::span<const std::string> paths,
                                              const load_options& options) {
  return in_format(options.format, [&]<class Estimator>(std::type_identity<Estimator>) {
    return read_union<Estimator>(paths, options);
  });
}

}  // namespace distinct
