#include "input/row_reader.hpp"

#include <algorithm>
#include <cstddef>

#include "input/lines.hpp"

namespace distinct {

row_reader::row_reader(source& text, std::uint64_t lines_before)
    : text_(text), buffer_(std::size_t{1} << 16), line_number_(lines_before) {}

std::optional<std::string_view> row_reader::next(const watcher& watch) {
  if (row_.ends_with('\r') && fill() && unread_.starts_with('\n')) unread_.remove_prefix(1);
  line_number_ += std::max<std::uint64_t>(newlines.count_in(row_), 1);
  row_.clear();
  bool quoted = false;
  bool has_escapes = false;
  while (fill()) {
    const std::size_t end = newlines.find_in(unread_);
    const std::string_view piece = unread_.substr(0, end == std::string_view::npos ? end : end + 1);
    unread_.remove_prefix(piece.size());
    row_ += piece;
    watch(row_);
    if (std::ranges::count(piece, '"') % 2 == 1) quoted = !quoted;
    has_escapes = has_escapes || piece.find('\\') != std::string_view::npos;
    if (end == std::string_view::npos) continue;
    // Quotes that are escaped need not come in pairs.
    if (!quoted || (has_escapes && row_[row_.size() - 2] == '"')) break;
  }
  if (row_.empty()) return std::nullopt;
  return row_;
}

bool row_reader::fill() {
  if (unread_.empty()) unread_ = {buffer_.data(), text_.read(buffer_)};
  return !unread_.empty();
}

}  // namespace distinct
