#include "input/work_queue.hpp"

#include <array>
#include <optional>
#include <string_view>
#include <utility>

#include "input/lines.hpp"
#include "input/text_file.hpp"

namespace distinct {
namespace {

// The offset just past the first whole line end at or after `offset`, if there is one.
std::optional<std::uint64_t> next_line_start(const file& text, std::uint64_t offset,
                                             line_ends ends) {
  std::array<char, 16384> buffer;
  while (const std::size_t count = text.read_at(offset, buffer)) {
    const std::size_t line_end = ends.find_in({buffer.data(), count});
    if (line_end == std::string_view::npos) {
      offset += count;
      continue;
    }
    const std::uint64_t start = offset + line_end + 1;
    char next = '\0';
    const bool crlf =
        buffer[line_end] == '\r' && text.read_at(start, {&next, 1}) == 1 && next == '\n';
    return crlf ? start + 1 : start;
  }
  return std::nullopt;
}

}  // namespace

work_queue::work_queue(std::span<const std::string> paths, read_options options,
                       byte_counter& bytes_read)
    : unopened_(paths), options_(std::move(options)), bytes_read_(bytes_read) {}

task work_queue::next() {
  const std::scoped_lock lock(mutex_);
  if (failed_) return {};
  try {
    return deal();
  } catch (...) {
    // Otherwise another thread might open a pipe and block for ever, and the error would never
    // show.
    failed_ = true;
    throw;
  }
}

task work_queue::deal() {
  if (being_shared_ && being_shared_->finished()) being_shared_.reset();
  if (!being_shared_ && !being_sliced_ && !unopened_.empty()) {
    open(unopened_.front());
    unopened_ = unopened_.subspan(1);
  }
  if (!being_sliced_) return {being_shared_, dealt_, file_name_, nullptr};
  auto before = std::make_shared<file_slice>(being_sliced_, text_start_, being_sliced_->position());
  return {std::make_shared<block_reader>(cut_slice(), options_), ++dealt_, file_name_,
          std::move(before)};
}

void work_queue::open(const std::string& path) {
  const auto opened = std::make_shared<file>(path, bytes_read_);
  const std::shared_ptr<source> text = text_of(opened, options_);
  file_name_ = opened->name();
  text_start_ = opened->position();
  ++dealt_;
  if (text == opened && opened->size()) {
    being_sliced_ = opened;
  } else {
    being_shared_ = std::make_shared<block_reader>(text, options_);
  }
}

std::shared_ptr<source> work_queue::cut_slice() {
  const std::uint64_t begin = being_sliced_->position();
  if (begin + options_.slice_size < being_sliced_->size().value_or(0)) {
    if (const auto end =
            next_line_start(*being_sliced_, begin + options_.slice_size, options_.ends)) {
      being_sliced_->skip(*end - begin);
      return std::make_shared<file_slice>(being_sliced_, begin, *end);
    }
  }
  // The rest is read to its real end: a log may have grown, and files in /proc claim to be empty.
  return std::exchange(being_sliced_, nullptr);
}

}  // namespace distinct
