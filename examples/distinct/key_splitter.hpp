#pragma once

#include <span>
#include <string>
#include <string_view>

#include "input/line_sink.hpp"
#include "sketch/sketch.hpp"

namespace distinct {

/// Cuts each line at its first separator, and gives key and item to some sketches. Threads may
/// share it.
class key_splitter final : public line_sink {
 public:
  key_splitter(std::string separator, keyed_sketches& sketches);

  void add_lines(std::span<const std::string_view> lines) override;
  void add_long_line(const long_line& line) override;

 private:
  [[nodiscard]] std::string lack_of_separator() const;

  std::string separator_;
  keyed_sketches& sketches_;
};

}  // namespace distinct
