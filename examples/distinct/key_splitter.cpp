#include "key_splitter.hpp"

#include <utility>
#include <vector>

namespace distinct {

key_splitter::key_splitter(std::string separator, keyed_sketches& sketches)
    : separator_(std::move(separator)), sketches_(sketches) {}

void key_splitter::add_lines(std::span<const std::string_view> lines) {
  std::vector<keyed_item> items;
  items.reserve(lines.size());
  for (const std::string_view line : lines) {
    const std::size_t end = line.find(separator_);
    if (end == std::string_view::npos) throw refused_line(lack_of_separator(), line);
    items.push_back({line.substr(0, end), line.substr(end + separator_.size())});
  }
  sketches_.add(items);
}

void key_splitter::add_long_line(const long_line& line) {
  if (!line.key) {
    throw refused_line(lack_of_separator() + ", which may have up to " +
                           std::to_string(longest_key >> 20) + " MiB",
                       {});
  }
  sketches_.add_hash(*line.key, line.hash);
}

std::string key_splitter::lack_of_separator() const {
  return "has no separator (" + (separator_ == "\t" ? "a tab" : "'" + separator_ + "'") +
         ") after its key";
}

}  // namespace distinct
