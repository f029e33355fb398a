#pragma once

#include <cstddef>
#include <istream>
#include <optional>
#include <span>
#include <stdexcept>

#include <cardinality/io/describe_window.hpp>

#include "sketch/sketch.hpp"

namespace distinct {

/// An error whose message does not yet name its file.
class refused_bytes : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

/// The union of stored sketches of one format. At most one of `whole`, `by_key` and `window` is
/// set.
class stored_union {
 public:
  /// Starts empty. Throws if `options` caps another system's format with the wrong size option.
  explicit stored_union(const load_options& options);

  /// Merges in every sketch in `stream`. For our format and Redis's, newlines between them are
  /// skipped.
  void read(std::istream& stream);

  std::optional<sketch> whole;
  std::optional<cardinality::any_sketch_map> by_key;
  std::optional<cardinality::window_description> window;

 private:
  void add_own(std::span<const std::byte> bytes);
  void add_sketch(std::span<const std::byte> bytes);
  void add_map(std::span<const std::byte> bytes);
  void check_memory(std::size_t bytes) const;

  load_options options_;
};

}  // namespace distinct
