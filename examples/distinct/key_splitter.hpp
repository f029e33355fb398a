#pragma once

#include <atomic>
#include <span>
#include <string>
#include <string_view>

#include "input/line_sink.hpp"
#include "items.hpp"
#include "sketch/keyed_sketches.hpp"

namespace distinct {

/// Cuts each line at its first separator, and gives key and item to some sketches. Threads may
/// share it.
class key_splitter final : public line_sink {
 public:
  key_splitter(std::string separator, item_hasher hash, keyed_sketches& sketches);

  void add_lines(std::span<const std::string_view> lines) override;
  void add_long_line(const long_line& line) override;

  /// Whether a key has started with a quote, as a cell of CSV may.
  [[nodiscard]] bool saw_quoted_key() const { return saw_quoted_key_; }

 private:
  [[nodiscard]] std::string lack_of_separator() const;
  void add(const keyed_rows& rows);

  std::string separator_;
  item_hasher hash_;
  keyed_sketches& sketches_;
  std::atomic<bool> saw_quoted_key_ = false;
};

}  // namespace distinct
