#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include <cardinality/io/describe_window.hpp>

#include "sketch/keyed_sketches.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// The forms of the result. Scripts depend on them, and docs/distinct.md defines them.
enum class report_style : std::uint8_t { plain, bounds, json };

/// The confidence level of every interval that is printed.
inline constexpr double report_confidence = 0.95;

/// What two sketches have in common.
struct comparison {
  cardinality::overlap parts;
  double jaccard;
  cardinality::overlap_intervals part_bounds;
  double containment;  ///< Of the first in the second.
  cardinality::interval containment_bounds;
};

/// The result as one line, with its line end.
std::string report(const sketch& seen, report_style style);

/// As `report`, labelled with the column's `name`.
std::string report_column(std::string_view name, const sketch& seen, report_style style);

/// The count and settings of a stored sketch: one JSON object, or a line for each field.
std::string report_details(const sketch& stored, bool json);

/// The details of a stored map: those of the union of its sketches, and its number of keys.
std::string report_details(const cardinality::any_sketch_map& stored, bool json);

/// The details of a stored sliding window, including its clock, tick and span.
std::string report_details(const cardinality::window_description& stored, bool json);

/// Which keys are printed, and how.
struct key_listing {
  std::optional<std::size_t> top;  ///< Print only the `top` largest, and not all in key order.
  bool escaped = true;             ///< Whether to escape control characters. JSON always does.
};

/// Prints a line for each key, with a field for each of its members.
void print_by_key(const keyed_sketches& counts, report_style style, key_listing listing);

/// The overlap of two sets: one JSON object, or a line for each figure.
std::string report_overlap(const comparison& found, report_style style);

/// A warning, if the bounds of the intersection include 0 and its estimate alone would mislead.
std::optional<std::string> overlap_warning(const comparison& found);

/// Writes to standard output, and throws if that fails.
void print(std::string_view text);

/// Writes a message to standard error, on one line whatever a file name in it may hold.
void print_error(std::string_view message);

}  // namespace distinct
