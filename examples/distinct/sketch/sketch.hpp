#pragma once

// Makes sketches from the command-line options. An error names the option at fault.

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

  /// The value that was given, if any. Throws if the algorithm `name` is sized by the other option.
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

/// Makes the empty sketch that `choice` describes.
sketch make_sketch(const sketch_choice& choice);

/// Reduces `whole` to the size in `cap`, if it is larger.
void apply_cap(sketch& whole, const size_options& cap);

/// Reduces the sketches of `by_key` to the size in `cap`, if they are larger.
void apply_cap(cardinality::any_sketch_map& by_key, const size_options& cap);

/// The union of no sketches: the format's usual one, empty and within the cap.
sketch make_empty_union(const load_options& options);

/// What the size of this algorithm is called: "precision", "k" or "bits".
std::string_view size_name(std::string_view algorithm);

/// A hint to append to `refusal`, the error from combining `ours` and `theirs`. It names the
/// options that would make them compatible, or is empty.
std::string advice_on_options(const cardinality::error& refusal, const sketch& ours,
                              const sketch& theirs);

}  // namespace distinct
