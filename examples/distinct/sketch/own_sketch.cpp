#include <memory>
#include <stdexcept>
#include <string>

#include <cardinality/adaptors/make_estimator.hpp>

#include "sketch/backends.hpp"

namespace distinct {
namespace {

using cardinality::any_estimator;

class own_sketch final : public sketch_of<own_sketch, any_estimator> {
 public:
  using sketch_of::sketch_of;

  void add_long_line(std::uint64_t hash) override { held.add_hash(hash); }

  [[nodiscard]] bool depends_on_order() const override {
    return held.sketch().name() != held.name();
  }
  [[nodiscard]] std::size_t line_buffer_size() const override { return 0; }

  void unite(const sketch& other) override {
    held = set_union(held.sketch(), held_by(other).sketch());
  }

  [[nodiscard]] cardinality::overlap overlap_with(const sketch& other) const override {
    return estimate_overlap(held.sketch(), held_by(other).sketch());
  }

  [[nodiscard]] summary summarize(double confidence) const override {
    return summary_with(held.size(), confidence);
  }
};

any_estimator chosen_estimator(const sketch_choice& choice) {
  const std::string name = choice.algorithm.value_or(std::string(any_estimator().name()));
  any_estimator usual =
      for_option("--algorithm", [&] { return cardinality::make_estimator(name); });
  if (const auto error = choice.error) {
    return for_option("--error",
                      [&] { return cardinality::make_estimator_for_error(name, *error); });
  }
  const auto size = choice.precision ? choice.precision : choice.size;
  if (!size) return usual;
  const std::string given = choice.precision ? "--precision" : "--size";
  const std::string fitting = size_name(name) == "precision" ? "--precision" : "--size";
  return for_option(given, [&] {
    if (given != fitting) throw std::runtime_error(name + " is sized by " + fitting);
    return cardinality::make_estimator(name, *size);
  });
}

}  // namespace

std::unique_ptr<sketch> make_own_sketch(const sketch_choice& choice) {
  return std::make_unique<own_sketch>(chosen_estimator(choice));
}

std::unique_ptr<sketch> read_own_sketch(std::span<const std::byte> bytes) {
  const auto next = [&bytes] {
    const cardinality::description first = cardinality::describe(bytes);
    const cardinality::default_hasher hash(first.hasher.seed);
    auto loaded = std::make_unique<own_sketch>(
        cardinality::deserialize<any_estimator>(bytes.first(first.length), hash));
    bytes = bytes.subspan(first.length);
    return loaded;
  };
  auto all = next();
  while (!bytes.empty()) all->unite(*next());
  return all;
}

}  // namespace distinct
