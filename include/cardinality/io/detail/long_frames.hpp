#pragma once

// Frames that may be as large as memory, and so are streamed in pieces.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <ios>
#include <istream>
#include <ostream>
#include <span>
#include <vector>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/hash/xxhash.hpp>
#include <cardinality/io/detail/stream_reader.hpp>
#include <cardinality/io/frame/frame.hpp>

namespace cardinality::detail {

inline constexpr std::size_t frame_piece = std::size_t{1} << 16;

/// `checksum_of` for bytes that come in pieces. Unless its calls are flattened, GCC cannot compile
/// them with -Og and xxHash 0.8.1.
class running_checksum {
 public:
  running_checksum() noexcept { XXH3_64bits_reset(&state_); }

  CARDINALITY_DETAIL_FLATTEN void add(std::span<const std::byte> piece) noexcept {
    XXH3_64bits_update(&state_, piece.data(), piece.size());
  }

  [[nodiscard]] CARDINALITY_DETAIL_FLATTEN std::uint64_t value() const noexcept {
    return XXH3_64bits_digest(&state_) & 0xffffffff;
  }

 private:
  XXH3_state_t state_{};
};

/// Writes a frame around the pieces that `write_body(sink)` passes to `sink(bytes)`. It calls
/// `write_body` twice, since the length comes before the body.
template <std::derived_from<std::ostream> Stream, class WriteBody>
void write_long_frame(Stream& stream, std::uint8_t version, const WriteBody& write_body) {
  std::uint64_t body_size = 0;
  write_body([&body_size](std::span<const std::byte> piece) { body_size += piece.size(); });

  running_checksum checksum;
  const auto put = [&](std::span<const std::byte> piece) {
    checksum.add(piece);
    stream.write(reinterpret_cast<const char*>(piece.data()),
                 static_cast<std::streamsize>(piece.size()));
  };
  std::array<std::byte, longest_frame_start> start;
  byte_writer out(start);
  write_frame_start(out, {version, body_size});
  put({start.data(), out.size()});
  write_body(put);
  put(little_bytes<checksum_bytes>(checksum.value()));
}

/// A payload that is all in memory. `long_payload` documents the calls.
struct whole_payload {
  std::span<const std::byte> bytes;

  [[nodiscard]] std::uint64_t size() const noexcept { return bytes.size(); }
  [[nodiscard]] std::span<const std::byte> from(std::uint64_t offset,
                                                std::uint64_t /*wanted*/) const noexcept {
    return bytes.subspan(static_cast<std::size_t>(offset));
  }
};

/// The payload of the next frame on a stream. It must be checked before it is used, and so is read
/// more than once: from the stream if that can seek, and otherwise from a copy of its bytes.
template <input_stream Stream>
class long_payload {
 public:
  explicit long_payload(Stream& stream) noexcept : stream_(stream) {}

  /// Passes over the frame, and checks all of it but the payload.
  fault open(read_limit limit, sketch_header& header) {
    return unless_broken(stream_, check_frame(limit, header));
  }

  [[nodiscard]] std::uint64_t size() const noexcept { return size_; }

  /// The bytes from `offset` on: at least `wanted` of them, unless the payload ends first. They
  /// stay valid until the next call.
  std::span<const std::byte> from(std::uint64_t offset, std::uint64_t wanted) {
    const std::uint64_t length =
        std::min<std::uint64_t>(std::max<std::uint64_t>(wanted, frame_piece), size_ - offset);
    offset += header_size_;
    window_.clear();
    if (seeks()) {
      stream_.seekg(body_start_ + static_cast<std::streamoff>(offset));
      append_from(stream_, window_, length);
      return window_;
    }
    while (window_.size() < length) {
      const std::uint64_t next = offset + window_.size();
      const auto rest = std::span(held_[static_cast<std::size_t>(next / frame_piece)])
                            .subspan(next % frame_piece);
      const auto some = rest.first(
          static_cast<std::size_t>(std::min<std::uint64_t>(rest.size(), length - window_.size())));
      window_.insert(window_.end(), some.begin(), some.end());
    }
    return window_;
  }

  /// Positions the stream after the frame. Returns `verdict`, or a fault if the stream has failed.
  fault close(fault verdict) {
    if (seeks())
      stream_.seekg(body_start_ +
                    static_cast<std::streamoff>(header_size_ + size_ + checksum_bytes));
    return unless_broken(stream_, std::move(verdict));
  }

 private:
  [[nodiscard]] bool seeks() const noexcept { return held_.empty(); }

  /// Tries a real seek, since some streams support `tellg` and not `seekg`.
  bool can_go_back(std::size_t bytes_read) {
    const std::streampos here = stream_.tellg();
    const bool can = here != std::streampos(-1) && stream_.seekg(here);
    stream_.clear();
    body_start_ = here - static_cast<std::streamoff>(bytes_read);
    return can;
  }

  fault check_frame(read_limit limit, sketch_header& header) {
    frame_start start{};
    if (auto refusal = append_frame_head(stream_, limit, window_, start)) return refusal;
    const std::size_t before_body = frame_start_size(start.body_size);
    running_checksum checksum;
    checksum.add(std::span(window_).first(before_body));
    window_.erase(window_.begin(), window_.begin() + static_cast<std::ptrdiff_t>(before_body));

    byte_reader head(window_);
    header = read_header(head, start);
    header_size_ = window_.size() - head.remaining();
    size_ = start.body_size - header_size_;

    const bool holds =
        start.body_size <= frame_piece || !stream_.good() || !can_go_back(window_.size());
    for (std::uint64_t left = start.body_size; left > 0; window_.clear()) {
      const std::uint64_t length = std::min<std::uint64_t>(left, frame_piece);
      if (!append_from(stream_, window_, length - window_.size())) return cut_short("the body");
      checksum.add(window_);
      if (holds) held_.push_back(window_);
      left -= length;
    }
    if (!append_from(stream_, window_, checksum_bytes)) return cut_short("the checksum");
    if (load_little_padded(window_) != checksum.value()) return checksum_mismatch();
    return head.first_fault();
  }

  static fault cut_short(const char* where) {
    return failure(errc::corrupt_data, "the data is cut short in ", where);
  }

  Stream& stream_;
  std::streampos body_start_;
  std::size_t header_size_ = 0;
  std::uint64_t size_ = 0;
  std::vector<std::vector<std::byte>> held_;
  std::vector<std::byte> window_;
};

}  // namespace cardinality::detail
