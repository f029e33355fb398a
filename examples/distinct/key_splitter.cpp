#include "key_splitter.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace distinct {

key_splitter::key_splitter(std::string separator, item_hasher hash, keyed_sketches& sketches)
    : separator_(std::move(separator)), hash_(hash), sketches_(sketches) {}

void key_splitter::add_lines(std::span<const std::string_view> lines) {
  std::vector<keyed_item> items;
  items.reserve(lines.size());
  for (const std::string_view line : lines) {
    const std::size_t end = line.find(separator_);
    if (end == std::string_view::npos) throw refused_line(lack_of_separator(), line);
    items.push_back({line.substr(0, end), hash_(line.substr(end + separator_.size()))});
  }
  add(items);
}

void key_splitter::add_long_line(const long_line& line) {
  if (!line.key) {
    throw refused_line(lack_of_separator() + ", which may have up to " +
                           std::to_string(longest_key >> 20) + " MiB",
                       {});
  }
  const keyed_item only{*line.key, hash_(line)};
  add({&only, 1});
}

std::string key_splitter::lack_of_separator() const {
  return "has no separator (" + separator_name(separator_) + ") after its key";
}

void key_splitter::add(std::span<const keyed_item> items) {
  const auto is_quoted = [](const keyed_item& each) { return each.key.starts_with('"'); };
  if (!saw_quoted_key_ && std::ranges::any_of(items, is_quoted)) saw_quoted_key_ = true;
  sketches_.add(items);
}

}  // namespace distinct
