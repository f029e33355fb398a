#include <algorithm>
#include <concepts>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/io/describe.hpp>
#include <cardinality/io/unite_serialized.hpp>

#include "sketch/key_map.hpp"
#include "sketch/sketch_of.hpp"

namespace distinct {
namespace {

using cardinality::any_estimator;

/// What two sketches must share to be merged.
struct settings {
  std::string_view algorithm;
  std::uint64_t size;
  std::uint64_t seed;

  friend bool operator==(const settings&, const settings&) = default;
};

settings settings_of(const any_estimator& held) {
  return {held.name(), held.size(), held.hash_function().seed()};
}

std::string size_option(std::string_view algorithm) {
  return size_name(algorithm) == "precision" ? "--precision" : "--size";
}

/// Returns `combine()`. If that finds two sketches unlike, its refusal names the remedy.
template <std::invocable Combine>
auto with_advice(const settings& ours, const settings& theirs, Combine combine) {
  using cardinality::errc;
  const auto options_for = [&](const settings& one) {
    return "--algorithm " + std::string(one.algorithm) + " " + size_option(one.algorithm) + " " +
           std::to_string(one.size) +
           (ours.seed == theirs.seed ? "" : " --seed " + std::to_string(one.seed));
  };
  try {
    return combine();
  } catch (const cardinality::error& refusal) {
    const auto code = refusal.code();
    const bool unlike = code == errc::kind_mismatch || code == errc::precision_mismatch ||
                        code == errc::hasher_mismatch;
    if (!unlike || ours == theirs || std::ranges::count(own_algorithms(), theirs.algorithm) == 0)
      throw;
    const std::string_view message =
        refusal.what();  // The code's own words end it, and come again.
    throw cardinality::error(static_cast<errc>(code.value()),
                             std::string(message.substr(0, message.rfind(": "))) +
                                 "; to make them alike, count both with " + options_for(ours) +
                                 ", or both with " + options_for(theirs));
  }
}

class own_sketch final : public sketch_of<own_sketch, any_estimator> {
 public:
  using sketch_of::sketch_of;

  // `add_range` would compile its kernels once more for every kind, and parsing takes far longer.
  void add_integers(std::span<const std::int64_t> integers) override {
    std::vector<std::uint64_t> hashes(integers.size());
    std::ranges::transform(integers, hashes.begin(), held.hash_function());
    add_hashes(hashes);
  }

  void add_hashes(std::span<const std::uint64_t> hashes) override { held.add_hashes(hashes); }

  [[nodiscard]] bool depends_on_order() const override { return is_martingale(held.name()); }
  [[nodiscard]] std::size_t line_buffer_size() const override { return 0; }

  [[nodiscard]] comparison compare_with(const sketch& other, double confidence) const override {
    const any_estimator& theirs = held_by(other);
    return with_advice(settings_of(held), settings_of(theirs), [&] {
      if (depends_on_order() || other.depends_on_order())
        return comparison_of(held.sketch(), theirs.sketch(), confidence);
      return comparison_of(held, theirs, confidence);
    });
  }

  [[nodiscard]] summary summarize(double confidence) const override {
    return summary_of(held, held.size(), confidence);
  }

  [[nodiscard]] std::unique_ptr<keyed_sketches> for_each_key(
      std::size_t threads, cardinality::read_limit limit) const override {
    return std::make_unique<keyed_sketches>(make_key_map(held), threads, limit);
  }
};

/// Returns `make(size)` for whichever of the two options is given, if that is the one for `name`.
template <class Options, class Make>
any_estimator sized(std::string_view name, const Options& options, Make make) {
  const std::string given = options.precision ? "--precision" : "--size";
  const std::string fitting = size_option(name);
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
  const cardinality::default_hasher hash(choice.seed.value_or(0));
  any_estimator usual =
      for_option("--algorithm", [&] { return cardinality::make_estimator(name, hash); });
  if (const auto error = choice.error) {
    return for_option("--error",
                      [&] { return cardinality::make_estimator_for_error(name, *error, hash); });
  }
  if (!choice.precision && !choice.size) return usual;
  return sized(name, choice,
               [&](std::int64_t size) { return cardinality::make_estimator(name, size, hash); });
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

  [[nodiscard]] stored_union finish() override {
    stored_union united;
    united.window = window_;
    if (all_) united.whole = std::make_unique<own_sketch>(*std::move(all_));
    if (keys_)
      united.by_key = std::make_unique<keyed_sketches>(std::move(keys_), 1, options_.limit);
    return united;
  }

 private:
  void add(std::span<const std::byte> bytes) {
    cardinality::map_description keyed;
    const bool has_keys = !try_describe_map(bytes, keyed);
    const cardinality::description found =
        has_keys ? cardinality::description{keyed.estimator, keyed.size, keyed.hasher}
                 : cardinality::describe(bytes);
    const settings theirs{found.name, found.size, found.hasher.seed};
    if (window_ || found.name == "sliding_window") {
      add_window(bytes, theirs);
    } else if (has_keys) {
      add_map(bytes, theirs);
    } else {
      add_sketch(bytes, theirs);
    }
  }

  /// To merge windows takes their type of time, which only a program knows.
  void add_window(std::span<const std::byte> bytes, const settings& theirs) {
    if (!options_.window_confidence || window_ || all_ || keys_) {
      throw cardinality::error(cardinality::errc::kind_mismatch,
                               "the tool does not merge or compare a sliding_window; `distinct "
                               "inspect` reads a file that holds one alone");
    }
    check_seed(theirs);
    window_ = describe_window(bytes, *options_.window_confidence, options_.limit);
  }

  void add_sketch(std::span<const std::byte> bytes, const settings& theirs) {
    if (keys_) refuse_mixture("this sketch has no keys, and those before it have");
    check_seed(theirs);
    if (all_) {
      with_advice(settings_of(*all_), theirs,
                  [&] { unite_serialized(*all_, bytes, options_.limit); });
      check_union(all_->memory_usage(), options_.limit);
    } else {
      const cardinality::default_hasher hash(theirs.seed);
      all_ = capped(cardinality::deserialize<any_estimator>(bytes, options_.limit, hash), options_);
    }
  }

  void add_map(std::span<const std::byte> bytes, const settings& theirs) {
    if (all_) refuse_mixture("this sketch has keys, and those before it have none");
    check_seed(theirs);
    if (!keys_) {
      keys_ = load_key_map(bytes, options_.limit);
      change_model(capped(keys_->model(), options_));
    } else if (const settings ours = settings_of(keys_->model()); ours == theirs) {
      keys_->merge_stored(bytes, options_.limit);
    } else {
      const std::unique_ptr<key_map> unlike = load_key_map(bytes, options_.limit);
      change_model(
          with_advice(ours, theirs, [&] { return set_union(keys_->model(), unlike->model()); }));
      add_keys(*keys_, *unlike);
    }
    check_union(keys_->memory_usage(), options_.limit);
  }

  void change_model(const any_estimator& model) {
    if (settings_of(model) == settings_of(keys_->model())) return;
    std::unique_ptr<key_map> changed = make_key_map(model);
    add_keys(*changed, *keys_);
    keys_ = std::move(changed);
  }

  /// The model of `from` may be larger than that of `to`, or be of its sparse kind. Then each key
  /// becomes a whole sketch, however few its items, so the limit is checked first.
  void add_keys(key_map& to, const key_map& from) const {
    if (to.model().name() != from.model().name())
      check_union(from.size() * to.model().memory_usage(), options_.limit);
    for (std::size_t number = 0; number < from.size(); ++number) {
      const std::string key = from.key_at(number);
      to.merge(key, set_union(to.model(), from.sketch_for(key)));
    }
  }

  void check_seed(const settings& theirs) const {
    if (options_.seed.value_or(theirs.seed) == theirs.seed) return;
    throw cardinality::error(
        cardinality::errc::hasher_mismatch,
        "the sketch has seed " + std::to_string(theirs.seed) + ", and not that of --seed");
  }

  [[noreturn]] static void refuse_mixture(const std::string& finding) {
    throw cardinality::error(
        cardinality::errc::kind_mismatch,
        finding + "; keyed sketches, from --by or --by-key, merge only with each other");
  }

  load_options options_;
  std::optional<any_estimator> all_;
  std::unique_ptr<key_map> keys_;
  std::optional<cardinality::window_description> window_;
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
                                const load_options& /*options*/) const override {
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
