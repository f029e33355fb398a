#pragma once

// How each of the two kinds of `sketch` is made.

#include <istream>
#include <memory>
#include <span>
#include <string_view>

#include "sketch/sketch.hpp"
#include "sketch/stored_files.hpp"

namespace distinct {

/// The union of stored sketches of one format.
class sketch_union {
 public:
  virtual ~sketch_union() = default;

  /// Adds all that a stream holds.
  virtual void read(std::istream& stream) = 0;

  /// Gives up the union, which has no part if nothing was read.
  [[nodiscard]] virtual stored_union finish() = 0;
};

/// What the tool does in its own way for each format.
class backend {
 public:
  virtual ~backend() = default;

  [[nodiscard]] virtual std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) const = 0;
  [[nodiscard]] virtual std::unique_ptr<sketch_union> make_union(
      const load_options& options) const = 0;

  /// Whether the bytes are other than one sound sketch. One that is over the limit counts as sound.
  [[nodiscard]] virtual bool is_corrupt(std::string_view bytes,
                                        const load_options& options) const = 0;
};

const backend& backend_of(sketch_format format);
const backend& own_backend();
std::span<const std::string_view> own_algorithms();

/// Passes the newline that redis-cli puts after each value, and for each missing key. Returns
/// whether anything follows.
inline bool skip_newlines(std::istream& stream) {
  while (stream.peek() == '\n') stream.ignore();
  return !stream.eof();
}

}  // namespace distinct
