#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

/// The forms of the result. Scripts depend on them, and docs/distinct.md defines them.
enum class report_style : std::uint8_t { plain, bounds, json };

/// The result as one line, with its line end.
std::string report(const sketch& seen, report_style style);

/// What is known of a stored sketch: one JSON object, or a line for each field.
std::string report_details(const sketch& stored, bool json);

/// The parts of two sets, in the same two forms.
std::string report_overlap(const comparison& found, bool json);

/// Writes to standard output, and throws if that fails.
void print(std::string_view text);

/// Writes a message to standard error, on one line whatever a file name in it may hold.
void print_error(std::string_view message);

}  // namespace distinct
