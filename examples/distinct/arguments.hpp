#pragma once

#include <span>
#include <stdexcept>
#include "commands.hpp"

namespace distinct {

/// An invalid command line.
class usage_error : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

/// Reads and checks the arguments after the program's name, or throws `usage_error`.
command parse_arguments(std::span<const char* const> arguments);

}  // namespace distinct
