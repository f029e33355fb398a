#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/io/encoding.hpp>

#include "input/file.hpp"

namespace distinct {

/// The sketch that the options ask for. At most one of the three sizes is given.
struct sketch_choice {
  std::optional<std::string> algorithm;
  std::optional<std::int64_t> precision;
  std::optional<std::int64_t> size;
  std::optional<double> error;
};

/// The names that `--algorithm` takes, as a list for people.
std::string algorithm_names();

/// What the size of this algorithm is called: "precision", "k" or "bits".
std::string_view size_name(std::string_view algorithm);

/// All that the tool does with the library.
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

  /// An empty sketch. An error names the option at fault.
  explicit sketch(const sketch_choice& choice);

  /// The union of the one or more sketches in a file.
  static sketch read(file& stored);

  void add_lines(std::span<const std::string_view> lines);
  void add_long_line(std::uint64_t hash);

  /// Whether threads can each fill a copy, to be united.
  [[nodiscard]] bool mergeable() const;

  /// Adds all that `other` has seen, at the smaller of the two sizes.
  void unite(const sketch& other);

  [[nodiscard]] cardinality::overlap overlap_with(const sketch& other) const;
  [[nodiscard]] summary summarize(double confidence) const;
  [[nodiscard]] std::string to_bytes(cardinality::encoding how) const;

 private:
  explicit sketch(cardinality::any_estimator held) : held_(std::move(held)) {}

  cardinality::any_estimator held_;
};

}  // namespace distinct
