#include "input/lines.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "input/byte_masks.hpp"

namespace distinct {
namespace {

// Sketches are fastest on long batches, and a batch of this size still fits in the cache.
constexpr std::size_t batch_size = 2048;

template <empty_lines Empties>
void split_in_batches(std::string_view text, line_ends ends, std::span<std::string_view> batch,
                      line_sink& sink) {
  std::size_t count = 0;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); at += stride) {
    for (std::uint64_t mask = line_end_mask(text, at, ends); mask != 0; mask &= mask - 1) {
      const std::size_t end = at + static_cast<std::size_t>(std::countr_zero(mask));
      // Branchless filtering: store every line, but advance `count` only for those that are kept.
      batch[count] = {&text[start], end - start};
      if constexpr (Empties == empty_lines::keep) {
        count += end > 0 && text[end - 1] == '\r' && text[end] == '\n' ? 0U : 1U;
      } else {
        count += end == start ? 0U : 1U;
      }
      start = end + 1;
    }
    if (count >= batch_size) {
      sink.add_lines(batch.first(count));
      count = 0;
    }
  }
  if (start < text.size()) batch[count++] = text.substr(start);
  if (count > 0) sink.add_lines(batch.first(count));
}

}  // namespace

std::size_t line_ends::find_in(std::string_view text) const {
  const std::size_t found = text.find(first);
  return std::min(found, text.substr(0, found).find(second));
}

std::size_t line_ends::rfind_in(std::string_view text) const {
  while (!text.empty()) {
    const std::size_t at = text.size() - std::min(text.size(), stride);
    if (const std::uint64_t mask = line_end_mask(text, at, *this); mask != 0) {
      return at + stride - 1 - static_cast<std::size_t>(std::countl_zero(mask));
    }
    text = text.substr(0, at);
  }
  return std::string_view::npos;
}

std::uint64_t line_ends::count_in(std::string_view text) const {
  if (text.empty()) return 0;
  std::uint64_t count = include(text.back()) ? 1 : 0;
  // Compilers vectorise the inner loop, since its sum fits in a byte.
  for (constexpr std::size_t most = 240; text.size() > 1;) {
    const std::size_t length = std::min(most, text.size() - 1);
    std::uint8_t some = 0;
    for (std::size_t at = 0; at < length; ++at) {
      const int is_first = text[at] == first ? 1 : 0;
      const int is_second = text[at] == second ? 1 : 0;
      const int is_alone = text[at + 1] != first ? 1 : 0;
      some = static_cast<std::uint8_t>(some + (is_first | (is_second & is_alone)));
    }
    count += some;
    text.remove_prefix(length);
  }
  return count;
}

line_splitter::line_splitter(line_ends ends, empty_lines empties, line_sink& sink)
    : ends_(ends), empties_(empties), sink_(sink) {}

void line_splitter::split(std::string_view text) {
  batch_.resize(batch_size + stride);
  if (empties_ == empty_lines::keep) {
    split_in_batches<empty_lines::keep>(text, ends_, batch_, sink_);
  } else {
    split_in_batches<empty_lines::skip>(text, ends_, batch_, sink_);
  }
}

}  // namespace distinct
