#pragma once

#include <atomic>
#include <span>
#include <string>
#include <string_view>

#include "input/line_sink.hpp"
#include "items.hpp"
#include "sketch/keyed_sketches.hpp"

namespace distinct {

/// Cuts each line at its first separator, and adds the item to the key's sketch. It is thread-safe.
class key_splitter final : public line_sink {
 public:
  /// `sketches` must outlive the splitter.
  key_splitter(std::string separator, item_hasher hash, keyed_sketches& sketches);

  /// Adds each line's item under its key. Throws `refused_line` for a line without the separator.
  void add_lines(std::span<const std::string_view> lines) override;

  /// Adds a line that was split and hashed as it was read. Throws `refused_line` if it has no key.
  void add_long_line(const long_line& line) override;

  /// Whether any key started with a quote, which suggests that the input is quoted CSV.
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
