#pragma once

#include <cstddef>
#include <streambuf>
#include <string>
#include <string_view>
#include <utility>

#include "input/source.hpp"

namespace distinct {

/// Some bytes, and then those of a source if there is one. It keeps the first `most_kept`.
class keeping_buffer final : public std::streambuf {
 public:
  keeping_buffer(std::string start, source* rest, std::size_t most_kept)
      : bytes_(std::move(start)), rest_(rest), most_kept_(most_kept) {
    show_from(0);
  }

  /// The bytes that were read, unless they were too many.
  [[nodiscard]] std::string_view kept() const { return dropped_ ? std::string_view() : bytes_; }

  /// Whether there are no more.
  bool at_end() {
    char next = 0;
    return rest_ == nullptr || rest_->read({&next, 1}) == 0;
  }

 protected:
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
