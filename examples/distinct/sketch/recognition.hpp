#pragma once

// Detects whether some bytes are a sketch, and in which format.

#include <optional>
#include <string>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// Whether a file that starts with `head` is text, and so not the bytes of a sketch.
bool is_text(std::string_view head);

/// The format of a file that starts with `head`, if it clearly holds a sketch as bytes or as text.
/// `whole` says that `head` is all of the file.
std::optional<sketch_format> format_of_file(std::string_view head, bool whole);

/// Whether the bytes are one sketch, maybe with the newline that redis-cli puts after a value.
bool is_whole_sketch(std::string_view bytes, const load_options& options);

/// A hint to append to the error when the format `given` has rejected bytes that begin with
/// `start`. It names the `--format` that may read them, or is empty. `whole` says that there are no
/// more bytes.
std::string advice_on_format(std::string_view start, bool whole, sketch_format given);

/// A warning against counting the lines of a file that starts with `head`, if it holds a sketch.
std::optional<std::string> warning_if_sketch(std::string_view head, bool whole);

}  // namespace distinct
