#include "input/row_reader.hpp"

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <utility>

#include "input/lines.hpp"

namespace distinct {

row_reader::row_reader(source& text, std::string name, std::uint64_t longest)
    : text_(text), name_(std::move(name)), longest_(longest), buffer_(std::size_t{1} << 16) {}

std::optional<std::string_view> row_reader::next() {
  if (row_.ends_with('\r') && fill() && unread_.starts_with('\n')) unread_.remove_prefix(1);
  line_number_ += std::max<std::uint64_t>(newlines.count_in(row_), 1);
  row_.clear();
  for (bool quoted = false; fill();) {
    const std::size_t end = newlines.find_in(unread_);
    const std::string_view piece = unread_.substr(0, end == std::string_view::npos ? end : end + 1);
    unread_.remove_prefix(piece.size());
    row_ += piece;
    if (row_.size() > longest_) {
      throw std::runtime_error(name_ + ": line " + std::to_string(line_number_) +
                               " is too long for a sketch within the limit");
    }
    if (std::ranges::count(piece, '"') % 2 == 1) quoted = !quoted;
    if (end != std::string_view::npos && !quoted) break;
  }
  if (row_.empty()) return std::nullopt;
  return row_;
}

bool row_reader::fill() {
  if (unread_.empty()) unread_ = {buffer_.data(), text_.read(buffer_)};
  return !unread_.empty();
}

}  // namespace distinct
