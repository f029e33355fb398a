#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/io/unite_serialized.hpp>

#include "sketch/keyed_table.hpp"
#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::any_estimator;

class own_sketch final : public sketch_of<own_sketch, any_estimator> {
 public:
  using sketch_of::sketch_of;

  void add_long_line(const long_line& line) override { held.add_hash(line.hash); }

  [[nodiscard]] bool depends_on_order() const override {
    return held.name().starts_with("martingale");
  }
  [[nodiscard]] std::size_t line_buffer_size() const override { return 0; }

  [[nodiscard]] comparison compare_with(const sketch& other, double confidence) const override {
    if (depends_on_order() || other.depends_on_order())
      return comparison_of(held.sketch(), held_by(other).sketch(), confidence);
    return comparison_of(held, held_by(other), confidence);
  }

  [[nodiscard]] summary summarize(double confidence) const override {
    return summary_of(held, held.size(), confidence);
  }

  [[nodiscard]] std::unique_ptr<keyed_sketches> for_each_key(std::size_t threads) const override {
    return make_keyed_sketches(held, threads);
  }
};

/// Returns `make(size)` for whichever of the two options is given, if that is the one for `name`.
template <class Options, class Make>
any_estimator sized(std::string_view name, const Options& options, Make make) {
  const std::string given = options.precision ? "--precision" : "--size";
  const std::string fitting = size_name(name) == "precision" ? "--precision" : "--size";
  return for_option(given, [&] {
    if (given != fitting) throw std::runtime_error(std::string(name) + " is sized by " + fitting);
    return make(options.precision.value_or(options.size.value_or(0)));
  });
}

any_estimator capped(any_estimator whole, const load_options& options) {
  if (!options.precision && !options.size) return whole;
  return sized(whole.name(), options, [&](std::int64_t cap) {
    return std::cmp_less(cap, whole.size()) ? whole.sketch().reduced(cap) : std::move(whole);
  });
}

any_estimator chosen_estimator(const sketch_choice& choice) {
  const std::string name = choice.algorithm.value_or(std::string(any_estimator().name()));
  any_estimator usual =
      for_option("--algorithm", [&] { return cardinality::make_estimator(name); });
  if (const auto error = choice.error) {
    return for_option("--error",
                      [&] { return cardinality::make_estimator_for_error(name, *error); });
  }
  if (!choice.precision && !choice.size) return usual;
  return sized(name, choice,
               [&](std::int64_t size) { return cardinality::make_estimator(name, size); });
}

class own_union final : public sketch_union {
 public:
  explicit own_union(const load_options& options) : options_(options) {}

  void read(std::istream& stream) override {
    skip_newlines(stream);
    do {
      add(cardinality::read_serialized(stream, options_.limit));
    } while (skip_newlines(stream));
  }

  [[nodiscard]] std::unique_ptr<sketch> finish() override {
    return all_ ? std::make_unique<own_sketch>(*std::move(all_)) : nullptr;
  }

 private:
  void add(std::span<const std::byte> bytes) {
    if (all_) {
      unite_serialized(*all_, bytes, options_.limit);
      check_union(all_->memory_usage(), options_.limit);
    } else {
      const cardinality::default_hasher hash(cardinality::describe(bytes).hasher.seed);
      all_ = capped(cardinality::deserialize<any_estimator>(bytes, options_.limit, hash), options_);
    }
  }

  load_options options_;
  std::optional<any_estimator> all_;
};

class own_format_backend final : public backend {
 public:
  [[nodiscard]] std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) const override {
    return std::make_unique<own_sketch>(chosen_estimator(choice));
  }

  [[nodiscard]] std::unique_ptr<sketch_union> make_union(
      const load_options& options) const override {
    return std::make_unique<own_union>(options);
  }

  [[nodiscard]] bool is_corrupt(std::string_view bytes,
                                cardinality::read_limit /*limit*/) const override {
    cardinality::description found;
    const std::error_code refusal = try_describe(std::as_bytes(std::span(bytes)), found);
    return refusal ? refusal == cardinality::errc::corrupt_data : found.length != bytes.size();
  }
};

}  // namespace

const backend& own_backend() {
  static const own_format_backend instance;
  return instance;
}

std::span<const std::string_view> own_algorithms() { return cardinality::estimator_names(); }

}  // namespace distinct
