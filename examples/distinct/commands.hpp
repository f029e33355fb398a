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

/// What becomes of a finished sketch.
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

struct count_command {
  sketch initial;
  count_options options;
  output_options output;
};

struct csv_command {
  sketch initial;
  count_options options;
  csv_options csv;
  std::vector<std::string> keys;  ///< The names of their columns.
  output_options output;
};

struct merge_command {
  load_options loading;
  std::vector<std::string> paths;
  output_options output;
};

struct inspect_command {
  load_options loading;
  std::string path;
  bool json = false;
};

struct compare_command {
  load_options loading;
  std::string path_a;
  std::string path_b;
  report_style style = report_style::plain;
};

/// What a command line asks for.
using command = std::variant<print_command, count_command, csv_command, merge_command,
                             inspect_command, compare_command>;

/// Each carries out its command, or throws an error that names the file at fault.
void run(const print_command& request);
void run(const count_command& request);
void run(const csv_command& request);
void run(const merge_command& request);
void run(const inspect_command& request);
void run(const compare_command& request);

}  // namespace distinct
