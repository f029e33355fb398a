#include "input/lines.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "input/byte_masks.hpp"

namespace distinct {
namespace {

// A sketch skips most of its work on a long range, and this many views still fit in the cache.
constexpr std::size_t batch_size = 2048;

template <empty_lines Empties>
void split_in_batches(std::string_view text, line_ends ends, std::span<std::string_view> batch,
                      line_sink& sink) {
  std::size_t count = 0;
  std::size_t start = 0;
  for (std::size_t at = 0; at < text.size(); at += stride) {
    for (std::uint64_t mask = line_end_mask(text, at, ends); mask != 0; mask &= mask - 1) {
      const std::size_t end = at + static_cast<std::size_t>(std::countr_zero(mask));
      // Storing every line and advancing past the wanted ones needs no branch.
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
  std::uint64_t count = 0;
  for (std::size_t at = 0; at < text.size(); at += stride) {
    count += static_cast<std::uint64_t>(std::popcount(line_end_mask(text, at, *this)));
  }
  if (*this != newlines) return count;
  for (auto pair = text.find("\r\n"); pair != std::string_view::npos;
       pair = text.find("\r\n", pair + 2))
    --count;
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
