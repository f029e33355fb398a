#include "input/block_reader.hpp"

#include <algorithm>
#include <utility>

#include <cardinality/hash/xxhash.hpp>

namespace distinct {
namespace {

/// Hashes a line piece by piece. XXH3's streaming hash equals its one-shot hash, so the size of the
/// buffer cannot change a count.
class long_line_builder {
 public:
  long_line_builder(std::string_view separator, std::uint64_t seed)
      : separator_(separator), in_key_(!separator.empty()) {
    XXH3_64bits_reset_withSeed(&item_, seed);
  }

  void append(std::string_view piece) {
    if (in_key_) piece = after_key(piece);
    XXH3_64bits_update(&item_, piece.data(), piece.size());
  }

  long_line finish() {
    if (separator_.empty() || in_key_) return {XXH3_64bits_digest(&item_), std::nullopt};
    return {XXH3_64bits_digest(&item_), std::move(key_)};
  }

 private:
  /// Appends `piece` to the key up to the separator, and returns the part after the separator.
  std::string_view after_key(std::string_view piece) {
    const std::size_t before = key_.size();
    if (before >= longest_key + separator_.size()) return {};
    key_ += piece;
    const std::size_t found = key_.find(separator_, before - std::min(before, separator_.size()));
    if (found > longest_key) return {};
    in_key_ = false;
    key_.resize(found);
    return piece.substr(found + separator_.size() - before);
  }

  XXH3_state_t item_{};
  std::string_view separator_;
  std::string key_;
  bool in_key_;
};

}  // namespace

block_reader::block_reader(std::shared_ptr<source> text, const read_options& options)
    : text_(std::move(text)),
      ends_(options.ends),
      separator_(options.separator),
      numbered_(options.numbered),
      seed_(options.seed) {}

std::optional<block> block_reader::next(std::span<char> buffer) {
  const std::scoped_lock lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  if (finished_) return std::nullopt;
  try {
    block found = read_block(buffer);
    if (numbered_) {
      found.lines_before = lines_read_;
      lines_read_ += found.too_long ? 1 : ends_.count_in(found.lines);
    }
    return found;
  } catch (...) {
    failure_ = std::current_exception();
    throw;
  }
}

bool block_reader::finished() const {
  const std::scoped_lock lock(mutex_);
  return finished_;
}

std::uint64_t block_reader::lines_read() const {
  const std::scoped_lock lock(mutex_);
  return lines_read_;
}

block block_reader::read_block(std::span<char> buffer) {
  std::size_t size = carried_.copy(buffer.data(), buffer.size());
  size += text_->fill(buffer.subspan(size));
  finished_ = size < buffer.size();

  std::string_view text(buffer.data(), size);
  if (after_cr_ && text.starts_with('\n')) text.remove_prefix(1);
  if (finished_) return {text, std::nullopt};

  const std::size_t line_end = ends_.rfind_in(text);
  if (line_end == std::string_view::npos) return {{}, read_long_line(text, buffer)};
  carry_after(text, line_end);
  return {text.substr(0, line_end + 1), std::nullopt};
}

long_line block_reader::read_long_line(std::string_view text, std::span<char> buffer) {
  long_line_builder line(separator_, seed_);
  while (!text.empty()) {
    const std::size_t line_end = ends_.find_in(text);
    line.append(text.substr(0, line_end));
    if (line_end != std::string_view::npos) {
      carry_after(text, line_end);
      break;
    }
    text = {buffer.data(), text_->fill(buffer)};
  }
  finished_ = text.empty();
  return line.finish();
}

void block_reader::carry_after(std::string_view text, std::size_t line_end) {
  after_cr_ = text[line_end] == '\r';
  carried_ = text.substr(line_end + 1);
}

}  // namespace distinct
