#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include <cardinality/estimators/set_union.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>

#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::datasketches::hll;
using cardinality::datasketches::theta;

template <class Estimator>
concept has_smaller_sizes = requires(const Estimator& sketch) { sketch.reduced(0); };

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
    } else if constexpr (has_smaller_sizes<Estimator>) {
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

/// Whether a server would write these bytes of a PostgreSQL value.
bool is_as_written(std::string_view bytes, cardinality::read_limit limit) {
  cardinality::postgresql::sketch value;
  return !try_deserialize(bytes, value, limit) &&
         std::ranges::equal(serialize(value), std::as_bytes(std::span(bytes)));
}

template <class Estimator>
Estimator next_in(std::istream& stream, cardinality::read_limit limit) {
  if constexpr (std::same_as<Estimator, cardinality::postgresql::sketch>) {
    // Its list of registers has no length, so the newline of redis-cli can pass for one more.
    constexpr std::size_t longest = std::size_t{1} << 20;
    std::string bytes;
    for (char next = 0; bytes.size() <= longest && stream.get(next);) bytes += next;
    const std::string_view shorter(bytes.data(), bytes.size() - (bytes.ends_with('\n') ? 1 : 0));
    const bool added = shorter.size() < bytes.size() && !is_as_written(bytes, limit) &&
                       is_as_written(shorter, limit);
    return cardinality::deserialize<Estimator>(added ? shorter : bytes, limit);
  } else {
    return cardinality::deserialize<Estimator>(stream, limit);
  }
}

template <class Estimator>
class system_union final : public sketch_union {
 public:
  explicit system_union(const load_options& options) : options_(options) {
    if (options.size)
      throw std::runtime_error("--size: " + std::string(Estimator::name()) +
                               " is sized by --precision");
  }

  void read(std::istream& stream) override {
    auto next = next_in<Estimator>(stream, options_.limit);
    if (!all_) {
      as_stored_ = !options_.precision;
      all_ = as_stored_ ? std::move(next) : start_of_union(std::move(next), options_.precision);
    } else {
      if (std::exchange(as_stored_, false)) all_ = start_of_union(*std::move(all_), std::nullopt);
      add(*all_, next);
    }
    check_union(all_->memory_usage(), options_.limit);
  }

  [[nodiscard]] std::unique_ptr<sketch> finish() override {
    if (!all_) return nullptr;
    if constexpr (std::same_as<Estimator, theta>) {
      if (!as_stored_) all_ = fitted(*all_);
    }
    return std::make_unique<system_sketch<Estimator>>(*std::move(all_));
  }

 private:
  /// Only sketches of different sizes need the copies that `set_union` makes.
  static void add(Estimator& all, const Estimator& next) {
    if (all.try_merge(next)) all = cardinality::set_union(all, next);
  }

  load_options options_;
  std::optional<Estimator> all_;
  bool as_stored_ = false;  ///< Whether it is just one sketch, with no cap.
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

/// Returns `make(std::type_identity<Estimator>())` for the estimator of this format.
template <class Make>
auto in_format(sketch_format format, Make make) {
  switch (format) {
    case sketch_format::redis: return make(std::type_identity<cardinality::redis::sketch>());
    case sketch_format::postgresql:
      return make(std::type_identity<cardinality::postgresql::sketch>());
    case sketch_format::datasketches: return make(std::type_identity<hll>());
    case sketch_format::bigquery: return make(std::type_identity<cardinality::bigquery::sketch>());
    case sketch_format::trino: return make(std::type_identity<cardinality::trino::sketch>());
    default: return make(std::type_identity<theta>());
  }
}

}  // namespace

std::unique_ptr<sketch> make_foreign_sketch(const sketch_choice& choice) {
  return in_format(
      choice.format,
      [&]<class Estimator>(std::type_identity<Estimator>) -> std::unique_ptr<sketch> {
        return std::make_unique<system_sketch<Estimator>>(chosen_foreign<Estimator>(choice));
      });
}

std::unique_ptr<sketch_union> make_foreign_union(const load_options& options) {
  return in_format(
      options.format,
      [&]<class Estimator>(std::type_identity<Estimator>) -> std::unique_ptr<sketch_union> {
        return std::make_unique<system_union<Estimator>>(options);
      });
}

}  // namespace distinct
