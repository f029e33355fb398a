#pragma once

// How each of the two kinds of `sketch` is made.

#include <istream>
#include <memory>
#include <span>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// The union of stored sketches of one format.
class sketch_union {
 public:
  virtual ~sketch_union() = default;

  /// Adds all that a stream holds.
  virtual void read(std::istream& stream) = 0;

  /// Gives up the union, or null if nothing was read.
  [[nodiscard]] virtual std::unique_ptr<sketch> finish() = 0;
};

std::span<const std::string_view> own_algorithms();
std::unique_ptr<sketch> make_own_sketch(const sketch_choice& choice);
std::unique_ptr<sketch_union> make_own_union(const load_options& options);
std::unique_ptr<sketch> make_foreign_sketch(const sketch_choice& choice);
std::unique_ptr<sketch_union> make_foreign_union(const load_options& options);

}  // namespace distinct
