#include "sketch/sketch.hpp"

#include <algorithm>
#include <concepts>
#include <stdexcept>
#include <utility>

namespace distinct {
namespace {

/// Returns `make()`, and puts the option's name before any refusal.
template <std::invocable Make>
auto for_option(const std::string& option, Make make) {
  try {
    return make();
  } catch (const cardinality::error& refusal) {
    throw std::runtime_error(option + ": " + refusal.what());
  }
}

std::string size_option(std::string_view algorithm) {
  return size_name(algorithm) == "precision" ? "--precision" : "--size";
}

bool is_algorithm(std::string_view name) {
  return std::ranges::count(cardinality::algorithm_names(), name) > 0;
}

std::string name_in(const sketch_choice& choice) {
  if (choice.format != sketch_format::own) {
    if (choice.algorithm) throw std::runtime_error("--algorithm: --format decides the algorithm");
    return std::string(format_name(choice.format));
  }
  std::string name = choice.algorithm.value_or(std::string(cardinality::algorithm_names().front()));
  if (std::ranges::count(cardinality::format_names, name) > 0)
    throw std::runtime_error("--algorithm: " + name + " is chosen by --format");
  return name;
}

/// The size to which the cap lowers a sketch, if it does.
std::optional<std::int64_t> lowered_size(const sketch& one, const size_options& cap) {
  const std::optional<std::int64_t> most = cap.for_algorithm(one.name());
  return most && std::cmp_less(*most, one.size()) ? most : std::nullopt;
}

}  // namespace

std::optional<std::int64_t> size_options::for_algorithm(std::string_view name) const {
  const std::string given = precision ? "--precision" : "--size";
  if ((precision || size) && given != size_option(name))
    throw std::runtime_error(given + ": " + std::string(name) + " is sized by " +
                             size_option(name));
  return precision ? precision : size;
}

sketch make_sketch(const sketch_choice& choice) {
  const std::string name = name_in(choice);
  cardinality::sketch_options options{.seed = choice.seed};
  const auto make = [&] { return sketch(name, options); };
  for_option(choice.algorithm ? "--algorithm" : "--seed", make);
  options.size = choice.for_algorithm(name);
  options.error = choice.error;
  return for_option(choice.error ? "--error" : size_option(name), make);
}

void apply_cap(sketch& whole, const size_options& cap) {
  const std::optional<std::int64_t> size = lowered_size(whole, cap);
  if (!size) return;
  whole = for_option(size_option(whole.name()), [&] { return whole.mergeable().reduced(*size); });
}

void apply_cap(cardinality::any_sketch_map& by_key, const size_options& cap) {
  const std::optional<std::int64_t> size = lowered_size(by_key.model(), cap);
  if (!size) return;
  by_key = for_option(size_option(by_key.model().name()), [&] { return by_key.reduced(*size); });
}

sketch make_empty_union(const load_options& options) {
  sketch_choice usual;
  usual.format = options.format;
  usual.seed = options.seed;
  if (options.size && options.format == sketch_format::own) usual.algorithm = "kmv";
  sketch empty = make_sketch(usual);
  apply_cap(empty, options);
  return empty;
}

std::string_view size_name(std::string_view algorithm) {
  if (algorithm.starts_with("kmv")) return "k";
  return algorithm == "linear_counting" ? "bits" : "precision";
}

std::string advice_on_options(const cardinality::error& refusal, const sketch& ours,
                              const sketch& theirs) {
  using cardinality::errc;
  const auto options_for = [&](const sketch& one) {
    return "--algorithm " + std::string(one.name()) + " " + size_option(one.name()) + " " +
           std::to_string(one.size()) +
           (ours.seed() == theirs.seed() ? "" : " --seed " + std::to_string(one.seed()));
  };
  const auto code = refusal.code();
  const bool are_unlike = code == errc::kind_mismatch || code == errc::precision_mismatch ||
                          code == errc::hasher_mismatch;
  if (!are_unlike || !is_algorithm(ours.name()) || !is_algorithm(theirs.name()) ||
      options_for(ours) == options_for(theirs)) {
    return "";
  }
  return "; to make them alike, count both with " + options_for(ours) + ", or both with " +
         options_for(theirs);
}

}  // namespace distinct
