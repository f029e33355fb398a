#include "input/decoders.hpp"

#include <iconv.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <limits>
#include <new>
#include <span>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include "input/file.hpp"

namespace distinct {
namespace {

constexpr std::size_t input_size = std::size_t{64} << 10;

// libarchive would read other compression formats too, but it does not verify gzip's checksum.
class gzip_decoder final : public peekable {
 public:
  explicit gzip_decoder(std::shared_ptr<peekable> packed)
      : peekable(packed->name()), packed_(std::move(packed)) {
    constexpr int with_gzip_header = 16;
    if (inflateInit2(&stream_, MAX_WBITS + with_gzip_header) != Z_OK) throw std::bad_alloc();
  }
  ~gzip_decoder() override { inflateEnd(&stream_); }

 private:
  std::size_t read_further(std::span<char> buffer) override {
    const auto room =
        static_cast<uInt>(std::min<std::size_t>(buffer.size(), std::numeric_limits<uInt>::max()));
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = room;
    while (stream_.avail_out == room && has_input()) inflate_some();
    if (stream_.avail_out == room && within_member_) refuse("it is cut short");
    return room - stream_.avail_out;
  }

  bool has_input() {
    if (stream_.avail_in == 0) {
      stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
      stream_.avail_in = static_cast<uInt>(packed_->read(input_));
    }
    return stream_.avail_in > 0;
  }

  // A file may hold several members, and a tape pads it with zeros.
  void inflate_some() {
    if (!within_member_ && *stream_.next_in == 0) {
      ++stream_.next_in;
      --stream_.avail_in;
      return;
    }
    const int outcome = inflate(&stream_, Z_NO_FLUSH);
    within_member_ = outcome != Z_STREAM_END;
    if (outcome == Z_STREAM_END) {
      inflateReset(&stream_);
    } else if (outcome != Z_OK) {
      refuse(stream_.msg != nullptr ? stream_.msg : zError(outcome));
    }
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw std::runtime_error(name() + ": damaged gzip data: " + cause +
                             "; to count what is left of it, pipe it through zcat");
  }

  std::shared_ptr<peekable> packed_;
  std::vector<char> input_ = std::vector<char>(input_size);
  z_stream stream_{};
  bool within_member_ = false;
};

class unicode_decoder final : public source {
 public:
  unicode_decoder(std::shared_ptr<peekable> text, std::string encoding_name, std::uint64_t offset)
      : text_(std::move(text)),
        encoding_name_(std::move(encoding_name)),
        converter_(iconv_open("UTF-8", encoding_name_.c_str())),
        offset_(offset) {
    if (reinterpret_cast<std::intptr_t>(converter_) == -1)
      throw_errno(text_->name() + ": cannot convert " + encoding_name_);
  }
  ~unicode_decoder() override { iconv_close(converter_); }

  std::size_t read(std::span<char> buffer) override {
    if (unread_.empty()) decode_more();
    const std::size_t count = unread_.copy(buffer.data(), buffer.size());
    unread_.remove_prefix(count);
    return count;
  }

 private:
  void decode_more() {
    const std::size_t size = undecoded_ + text_->fill(std::span(input_).subspan(undecoded_));
    char* in = input_.data();
    char* out = output_.data();
    std::size_t room = output_.size();
    undecoded_ = size;
    const bool stopped = iconv(converter_, &in, &undecoded_, &out, &room) == std::size_t(-1);
    offset_ += size - undecoded_;
    // A character that is split by the end of the buffer is decoded with the next bytes.
    if (stopped && (errno != EINVAL || size < input_.size())) {
      throw std::runtime_error(text_->name() + ": malformed " + encoding_name_ +
                               ": a broken character at offset " + std::to_string(offset_));
    }
    std::copy_n(in, undecoded_, input_.begin());
    unread_ = {output_.data(), out};
  }

  std::shared_ptr<peekable> text_;
  std::string encoding_name_;
  iconv_t converter_;
  std::uint64_t offset_;  // of the first byte that is not decoded yet
  std::vector<char> input_ = std::vector<char>(input_size);
  std::vector<char> output_ = std::vector<char>(input_size / 2 * 3);
  std::size_t undecoded_ = 0;  // at the start of input_
  std::string_view unread_;    // in output_
};

}  // namespace

std::shared_ptr<peekable> unpacked(std::shared_ptr<peekable> opened) {
  if (!opened->peek().starts_with("\x1F\x8B\x08")) return opened;
  return std::make_shared<gzip_decoder>(std::move(opened));
}

std::shared_ptr<source> as_utf8(std::shared_ptr<peekable> text, const std::string& encoding_name,
                                std::uint64_t offset) {
  return std::make_shared<unicode_decoder>(std::move(text), encoding_name, offset);
}

}  // namespace distinct
