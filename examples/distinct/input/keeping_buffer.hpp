#pragma once

#include <cstddef>
#include <streambuf>
#include <string>
#include <string_view>
#include <utility>

#include "input/source.hpp"

namespace distinct {

/// A stream buffer that remembers what was read, so that it can be parsed again.
class keeping_buffer final : public std::streambuf {
 public:
  /// Yields `start`, and then the bytes of `rest` unless that is null. If it must read on when it
  /// holds over `most_kept` bytes, it stops remembering.
  keeping_buffer(std::string start, source* rest, std::size_t most_kept)
      : bytes_(std::move(start)), rest_(rest), most_kept_(most_kept) {
    show_from(0);
  }

  /// All bytes read so far, or an empty view if it has stopped remembering them.
  [[nodiscard]] std::string_view kept() const { return dropped_ ? std::string_view() : bytes_; }

  /// Whether `rest` is exhausted. If not, this consumes one of its bytes.
  bool at_end() {
    char next = 0;
    return rest_ == nullptr || rest_->read({&next, 1}) == 0;
  }

 protected:
  /// Reads the next piece of `rest`.
  int_type underflow() override {
    if (rest_ == nullptr) return traits_type::eof();
    constexpr std::size_t piece = std::size_t{1} << 16;
    dropped_ = dropped_ || bytes_.size() > most_kept_;
    const std::size_t before = dropped_ ? 0 : bytes_.size();
    bytes_.resize(before + piece);
    bytes_.resize(before + rest_->fill({&bytes_[before], piece}));
    show_from(before);
    return bytes_.size() == before ? traits_type::eof() : traits_type::to_int_type(bytes_[before]);
  }

 private:
  void show_from(std::size_t first) {
    setg(bytes_.data(), bytes_.data() + first, bytes_.data() + bytes_.size());
  }

  std::string bytes_;
  source* rest_;
  std::size_t most_kept_;
  bool dropped_ = false;
};

}  // namespace distinct
