#include "input/block_reader.hpp"

#include <utility>

#include <cardinality/hash/xxhash.hpp>

namespace distinct {

block_reader::block_reader(std::shared_ptr<source> text, line_ends ends)
    : text_(std::move(text)), ends_(ends) {}

std::optional<block> block_reader::next(std::span<char> buffer) {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  if (finished_) return std::nullopt;
  try {
    return read_block(buffer);
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

bool block_reader::finished() const {
  const std::scoped_lock lock(mutex_);
  return finished_;
}

block block_reader::read_block(std::span<char> buffer) {
  std::size_t size = carried_.copy(buffer.data(), buffer.size());
  size += text_->fill(buffer.subspan(size));
  finished_ = size < buffer.size();

  std::string_view text(buffer.data(), size);
  if (after_cr_ && text.starts_with('\n')) text.remove_prefix(1);
  if (finished_) return {text, std::nullopt};

  const std::size_t line_end = ends_.rfind_in(text);
  if (line_end == std::string_view::npos) return {{}, hash_long_line(text, buffer)};
  carry_after(text, line_end);
  return {text.substr(0, line_end + 1), std::nullopt};
}

// XXH3 gives the same hash in pieces as at once, so the size of the buffer cannot change a count.
std::uint64_t block_reader::hash_long_line(std::string_view text, std::span<char> buffer) {
  XXH3_state_t state{};
  XXH3_64bits_reset(&state);
  while (!text.empty()) {
    const std::size_t line_end = ends_.find_in(text);
    const std::string_view piece = text.substr(0, line_end);
    XXH3_64bits_update(&state, piece.data(), piece.size());
    if (line_end != std::string_view::npos) {
      carry_after(text, line_end);
      break;
    }
    text = {buffer.data(), text_->fill(buffer)};
  }
  finished_ = text.empty();
  return XXH3_64bits_digest(&state);
}

void block_reader::carry_after(std::string_view text, std::size_t line_end) {
  after_cr_ = text[line_end] == '\r';
  carried_ = text.substr(line_end + 1);
}

}  // namespace distinct
