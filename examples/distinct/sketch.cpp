#include "sketch.hpp"

#include <stdexcept>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/io/serialize.hpp>

namespace distinct {
namespace {

using cardinality::any_estimator;

/// Returns `make()`, and puts the option's name before any refusal.
template <class Make>
any_estimator for_option(const std::string& option, Make make) {
  try {
    return make();
  } catch (const std::runtime_error& refusal) {
    throw std::runtime_error(option + ": " + refusal.what());
  }
}

any_estimator chosen_estimator(const sketch_choice& choice) {
  const std::string name = choice.algorithm.value_or(std::string(any_estimator().name()));
  any_estimator usual =
      for_option("--algorithm", [&] { return cardinality::make_estimator(name); });
  if (choice.error) {
    return for_option("--error",
                      [&] { return cardinality::make_estimator_for_error(name, *choice.error); });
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

std::string rest_of(file& stored) {
  std::string content;
  std::string buffer(std::size_t{1} << 16, '\0');
  while (const std::size_t count = stored.read(buffer)) content.append(buffer, 0, count);
  return content;
}

}  // namespace

std::string algorithm_names() {
  std::string names;
  for (const std::string_view name : cardinality::estimator_names()) {
    names.append(names.empty() ? "" : ", ").append(name);
  }
  return names;
}

std::string_view size_name(std::string_view algorithm) {
  if (algorithm == "kmv") return "k";
  return algorithm == "linear_counting" ? "bits" : "precision";
}

sketch::sketch(const sketch_choice& choice) : held_(chosen_estimator(choice)) {}

sketch sketch::read(file& stored) {
  // The head is enough to refuse a text, which may be far too large to load.
  const std::string_view head = stored.peek();
  const std::string content = head.starts_with('\x89') ? rest_of(stored) : std::string(head);
  auto rest = std::as_bytes(std::span(content));

  const auto next = [&rest] {
    const cardinality::description first = cardinality::describe(rest);
    const auto bytes = rest.first(first.length);
    rest = rest.subspan(first.length);
    return sketch(cardinality::deserialize<any_estimator>(
        bytes, cardinality::default_hasher{first.hasher.seed}));
  };
  sketch all = next();
  while (!rest.empty()) all.unite(next());
  return all;
}

void sketch::add_lines(std::span<const std::string_view> lines) { held_.add_range(lines); }

void sketch::add_long_line(std::uint64_t hash) { held_.add_hash(hash); }

bool sketch::mergeable() const { return held_.sketch().name() == held_.name(); }

void sketch::unite(const sketch& other) { held_ = set_union(held_.sketch(), other.held_.sketch()); }

cardinality::overlap sketch::overlap_with(const sketch& other) const {
  return estimate_overlap(held_.sketch(), other.held_.sketch());
}

sketch::summary sketch::summarize(double confidence) const {
  return {held_.estimate(), held_.bounds(confidence),     held_.relative_error(), held_.name(),
          held_.size(),     held_.hash_function().seed(), held_.memory_usage()};
}

std::string sketch::to_bytes(cardinality::encoding how) const {
  const std::vector<std::byte> bytes = serialize(held_, how);
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

}  // namespace distinct
