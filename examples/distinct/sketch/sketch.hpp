#pragma once

// Sketches as the options choose them. An error names the option at fault.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <cardinality/dynamic.hpp>

namespace distinct {

using sketch = cardinality::any_sketch;
using cardinality::sketch_format;

/// `--precision` and `--size`, of which at most one is given.
struct size_options {
  std::optional<std::int64_t> precision;
  std::optional<std::int64_t> size;

  /// The one that is given, if any. It refuses the one that does not size this algorithm.
  [[nodiscard]] std::optional<std::int64_t> for_algorithm(std::string_view name) const;
};

/// The sketch that the options ask for. It has a size or an error, but not both.
struct sketch_choice : size_options {
  sketch_format format = sketch_format::own;
  std::optional<std::string> algorithm;
  std::optional<double> error;
  std::optional<std::uint64_t> seed;
};

/// How stored sketches are read. The size is a cap on the result's.
struct load_options : cardinality::load_options, size_options {
  /// If a `sliding_window` may be read, the confidence of its bounds.
  std::optional<double> window_confidence;
};

/// An empty sketch.
sketch make_sketch(const sketch_choice& choice);

/// Reduces a sketch or a map to the cap, if its sketches are larger.
void apply_cap(sketch& whole, const size_options& cap);
void apply_cap(cardinality::any_sketch_map& by_key, const size_options& cap);

/// The union of no sketches: the format's usual one, empty and within the cap.
sketch make_empty_union(const load_options& options);

/// What the size of this algorithm is called: "precision", "k" or "bits".
std::string_view size_name(std::string_view algorithm);

/// What to add to the refusal of two sketches, if counting them with other options would mend it.
std::string advice_on_options(const cardinality::error& refusal, const sketch& ours,
                              const sketch& theirs);

}  // namespace distinct
