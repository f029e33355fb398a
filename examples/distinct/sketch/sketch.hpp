#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <cardinality/concepts.hpp>
#include <cardinality/estimators/overlap.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>

#include "sketch/formats.hpp"

namespace distinct {

/// The sketch that the options ask for. At most one of the three sizes is given.
struct sketch_choice {
  sketch_format format = sketch_format::own;
  std::optional<std::string> algorithm;
  std::optional<std::int64_t> precision;
  std::optional<std::int64_t> size;
  std::optional<double> error;
  std::optional<std::uint64_t> seed;
};

/// How stored sketches are read. At most one of the two sizes is given, as a cap on the result's.
struct load_options {
  sketch_format format = sketch_format::own;
  cardinality::read_limit limit = cardinality::read_limit::none();
  std::optional<std::int64_t> precision;
  std::optional<std::int64_t> size;
  std::optional<std::uint64_t> seed;

  /// If a `sliding_window` may be read, the confidence of its bounds.
  std::optional<double> window_confidence;
};

/// What two sketches have in common.
struct comparison {
  cardinality::overlap parts;
  double jaccard;
  cardinality::overlap_intervals part_bounds;
  double containment;  ///< Of the first in the second.
  cardinality::interval containment_bounds;
};

class keyed_sketches;

/// All that the tool does with the library. Two sketches that meet are of one format.
class sketch {
 public:
  struct summary {
    double estimate;
    cardinality::interval bounds;
    double relative_error;
    std::string_view algorithm;
    std::uint64_t size;
    std::uint64_t seed;
    std::size_t memory_bytes;
  };

  virtual ~sketch() = default;

  virtual void add_texts(std::span<const std::string_view> texts) = 0;
  virtual void add_integers(std::span<const std::int64_t> integers) = 0;

  /// Takes what `default_hasher` gave with this sketch's seed. Other formats refuse that.
  virtual void add_hashes(std::span<const std::uint64_t> hashes) = 0;

  [[nodiscard]] virtual std::uint64_t seed() const = 0;
  [[nodiscard]] virtual std::size_t memory_usage() const = 0;

  [[nodiscard]] virtual std::unique_ptr<sketch> clone() const = 0;

  /// An empty sketch of the same kind, size and seed.
  [[nodiscard]] virtual std::unique_ptr<sketch> emptied() const = 0;

  /// Whether the estimate depends on the order of the lines, so that one thread must read them all.
  [[nodiscard]] virtual bool depends_on_order() const = 0;

  /// The buffer that lines must fit in, or 0 if longer ones can be given as hashes.
  [[nodiscard]] virtual std::size_t line_buffer_size() const = 0;

  /// No keys yet, each of which will start as a copy of this sketch. So many threads may add to
  /// them.
  [[nodiscard]] virtual std::unique_ptr<keyed_sketches> for_each_key(
      std::size_t threads, cardinality::read_limit limit) const = 0;

  /// Adds all that `other` has seen. The two are clones of one sketch.
  virtual void unite(const sketch& other) = 0;

  [[nodiscard]] virtual comparison compare_with(const sketch& other, double confidence) const = 0;
  [[nodiscard]] virtual summary summarize(double confidence) const = 0;
  [[nodiscard]] virtual std::string to_bytes(cardinality::encoding how) const = 0;
};

/// An empty sketch. An error names the option at fault.
std::unique_ptr<sketch> make_sketch(const sketch_choice& choice);

/// The union of no sketches: the format's usual one, empty and within the cap.
std::unique_ptr<sketch> make_empty_union(load_options options);

/// The names that `--algorithm` takes, as a list for people.
std::string algorithm_names();

/// What the size of this algorithm is called: "precision", "k" or "bits".
std::string_view size_name(std::string_view algorithm);

}  // namespace distinct
