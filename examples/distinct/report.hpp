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

/// The probability with which all bounds that are printed hold.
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

/// The same after the name of a column.
std::string report_column(std::string_view name, const sketch& seen, report_style style);

/// What is known of a stored sketch: one JSON object, or a line for each field.
std::string report_details(const sketch& stored, bool json);
std::string report_details(const cardinality::any_sketch_map& stored, bool json);
std::string report_details(const cardinality::window_description& stored, bool json);

/// Which keys are printed, and how.
struct key_listing {
  std::optional<std::size_t> top;  ///< So many of the largest, in place of all in their order.
  bool escaped = true;             ///< Whether each stays one cell of one line. JSON's always do.
};

/// Prints a line for each key, with a field for each of its members.
void print_by_key(const keyed_sketches& counts, report_style style, key_listing listing);

/// The parts of two sets: one JSON object, or a line for each.
std::string report_overlap(const comparison& found, report_style style);

/// What to say if the overlap means little without its bounds.
std::optional<std::string> overlap_warning(const comparison& found);

/// Writes to standard output, and throws if that fails.
void print(std::string_view text);

/// Writes a message to standard error, on one line whatever a file name in it may hold.
void print_error(std::string_view message);

}  // namespace distinct
