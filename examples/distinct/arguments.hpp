#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <variant>

#include "count.hpp"
#include "report.hpp"
#include "sketch.hpp"

namespace distinct {

/// `--help` or `--version`.
struct print_command {
  std::string text;
};

/// `distinct count`.
struct count_command {
  sketch initial;
  count_options options;
  report_style style = report_style::plain;
};

/// What a command line asks for.
using command = std::variant<print_command, count_command>;

/// A command line that cannot be followed.
class usage_error : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

/// Reads and checks the arguments after the program's name, or throws `usage_error`.
command parse_arguments(std::span<const char* const> arguments);

}  // namespace distinct
