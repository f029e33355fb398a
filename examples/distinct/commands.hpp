#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "count.hpp"
#include "report.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// How a saved sketch is written.
enum class saved_as : std::uint8_t { bytes, base64, hexadecimal };

/// How the result is printed and saved.
struct output_options {
  report_style style = report_style::plain;
  std::optional<std::string> save_path;
  cardinality::encoding how = cardinality::encoding::plain;
  saved_as form = saved_as::bytes;
  key_listing keys;
  load_options reading_back;  ///< How a saved sketch would be read.
};

/// `--help` or `--version`.
struct print_command {
  std::string text;
};

/// `distinct count`.
struct count_command {
  sketch initial;
  count_options options;
  output_options output;
};

/// `distinct csv`.
struct csv_command {
  sketch initial;
  count_options options;
  csv_options csv;
  std::vector<std::string> keys;  ///< The names of the `--by` columns.
  output_options output;
};

/// `distinct merge`.
struct merge_command {
  load_options loading;
  std::vector<std::string> paths;
  output_options output;
};

/// `distinct inspect`.
struct inspect_command {
  load_options loading;
  std::string path;
  bool json = false;
};

/// `distinct compare`.
struct compare_command {
  load_options loading;
  std::string path_a;
  std::string path_b;
  report_style style = report_style::plain;
};

/// A parsed command line. If `run` fails for it, the error names the file at fault.
using command = std::variant<print_command, count_command, csv_command, merge_command,
                             inspect_command, compare_command>;

/// Prints the help or the version.
void run(const print_command& request);

/// Counts the distinct lines, in total or for each key, and prints or saves the result.
void run(const count_command& request);

/// Counts the distinct values of CSV columns, and prints or saves the result.
void run(const csv_command& request);

/// Merges stored sketches, and prints or saves their union.
void run(const merge_command& request);

/// Prints the count and the settings of a stored sketch.
void run(const inspect_command& request);

/// Prints the overlap of two stored sketches.
void run(const compare_command& request);

}  // namespace distinct
