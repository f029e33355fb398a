#include "key_splitter.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace distinct {

key_splitter::key_splitter(std::string separator, item_hasher hash, keyed_sketches& sketches)
    : separator_(std::move(separator)), hash_(std::move(hash)), sketches_(sketches) {}

void key_splitter::add_lines(std::span<const std::string_view> lines) {
  keyed_rows rows;
  rows.resize(1, lines.size());
  for (std::size_t row = 0; row < lines.size(); ++row) {
    const std::string_view line = lines[row];
    const std::size_t end = line.find(separator_);
    if (end == std::string_view::npos) throw refused_line(lack_of_separator(), line);
    rows.keys[0][row] = line.substr(0, end);
    rows.items[row] = hash_(line.substr(end + separator_.size()));
  }
  add(rows);
}

void key_splitter::add_long_line(const long_line& line) {
  if (!line.key) {
    throw refused_line(lack_of_separator() + ", which may have up to " +
                           std::to_string(longest_key >> 20) + " MiB",
                       {});
  }
  add({{{*line.key}}, {hash_(line)}});
}

std::string key_splitter::lack_of_separator() const {
  return "has no separator (" + separator_name(separator_) + ") after its key";
}

void key_splitter::add(const keyed_rows& rows) {
  const auto is_quoted = [](std::string_view key) { return key.starts_with('"'); };
  if (!saw_quoted_key_ && std::ranges::any_of(rows.keys[0], is_quoted)) saw_quoted_key_ = true;
  sketches_.add(rows);
}

}  // namespace distinct
