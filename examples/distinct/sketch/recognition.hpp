#pragma once

// Telling from bytes alone whether they are a sketch, and of which format.

#include <optional>
#include <string>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// Whether a file that starts with `head` is text, and so not the bytes of a sketch.
bool is_text(std::string_view head);

/// The format of a file that starts with `head` and is `whole` or goes on, if it plainly holds a
/// sketch as bytes or as text.
std::optional<sketch_format> format_of_file(std::string_view head, bool whole);

/// Whether the bytes are one sketch, maybe with the newline that redis-cli puts after a value.
bool is_whole_sketch(std::string_view bytes, const load_options& options);

/// What to add when `given` has refused bytes that start so, and are `whole` or go on.
std::string advice_on_format(std::string_view start, bool whole, sketch_format given);

/// What to say if the lines of a file that starts so are counted, and it holds a stored sketch.
std::optional<std::string> warning_if_sketch(std::string_view head, bool whole);

}  // namespace distinct
