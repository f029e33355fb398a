#pragma once

// The records of a stored map, in ascending order of their keys. Each has a front-coded key, which
// omits the prefix that it shares with the key before, and then a value. docs/format.md specifies
// them.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail {

/// The first byte of a record counts the bytes that its key shares with the one before. This bit of
/// it says that the key has another length, which follows.
inline constexpr std::uint64_t new_key_length = 128;
inline constexpr std::size_t most_shared_bytes = 127;

/// How the bytes of a value are read: as a payload of version 1 or 2, or as a few entries alone.
enum class value_form : std::uint8_t { entries, version_1, version_2 };

inline fault model_not_empty() {
  return failure(errc::corrupt_data, "the map's model sketch is not empty");
}

/// Gathers records into pieces.
class record_writer {
 public:
  /// Keys of a fixed width never give their length.
  explicit record_writer(std::size_t key_width) : last_key_(key_width) {}

  [[nodiscard]] std::span<const std::byte> piece() const noexcept { return {piece_.data(), size_}; }
  void start_piece() noexcept { size_ = 0; }

  /// `write_value(writer)` returns the form of what it writes.
  template <class WriteValue>
  void write(std::span<const std::byte> key, WriteValue write_value) {
    byte_writer value(value_);
    value_form form = write_value(value);
    if (value.size() > value_.size()) {
      value_.resize(2 * value.size());
      value = byte_writer(value_);
      form = write_value(value);
    }
    append(key, form, {value_.data(), value.size()});
  }

 private:
  void append(std::span<const std::byte> key, value_form form, std::span<const std::byte> value) {
    const std::size_t most = size_ + 1 + 2 * longest_varint + key.size() + value.size();
    if (most > piece_.size()) piece_.resize(most + most / 2);
    const auto limit =
        std::min<std::size_t>({key.size(), last_key_.size(), first_ ? 0 : most_shared_bytes});
    std::size_t shared = 0;
    while (shared < limit && key[shared] == last_key_[shared]) ++shared;

    byte_writer out{std::span(piece_).subspan(size_)};
    out.little(key.size() == last_key_.size() ? shared : shared + new_key_length, 1);
    if (key.size() != last_key_.size()) out.varint(key.size());
    out.bytes(key.subspan(shared));
    out.varint(4 * std::uint64_t{value.size()} + static_cast<std::uint64_t>(form));
    out.bytes(value);
    size_ += out.size();
    last_key_.assign(key.begin(), key.end());
    first_ = false;
  }

  std::vector<std::byte> piece_;
  std::size_t size_ = 0;
  std::vector<std::byte> value_;
  std::vector<std::byte> last_key_;
  bool first_ = true;
};

/// Reads records a batch at a time, and checks all of them but the bytes of their values. `Payload`
/// is like `long_payload`.
template <class Payload>
class record_reader {
 public:
  struct value {
    value_form form;
    std::span<const std::byte> bytes;
  };

  /// Reads `count` records, from `offset` in the payload on. A `key_width` of 0 allows keys of any
  /// length.
  record_reader(Payload& payload, std::uint64_t offset, std::uint64_t count, std::size_t key_width)
      : payload_(payload),
        window_end_(offset),
        left_(count),
        key_width_(key_width),
        last_length_(key_width) {}

  /// Returns how many records the batch has: 0 after the last, or after a fault.
  std::size_t next_batch() {
    // The last key stays, since the next may share its bytes.
    const std::size_t last_start = size_ == 0 ? 0 : key_starts_[size_ - 1];
    keys_.erase(keys_.begin(), keys_.begin() + static_cast<std::ptrdiff_t>(last_start));
    key_starts_[0] = keys_.size();
    size_ = 0;
    while (size_ < batch_size && left_ > 0 && in_.ok()) {
      const auto start = in_.rest();
      const std::uint64_t wanted = read_record();
      if (wanted == 0) continue;
      in_.continue_with(start);
      if (size_ > 0) break;  // Their values lie in the window.
      move_window(wanted);
    }
    return in_.ok() ? size_ : 0;
  }

  [[nodiscard]] std::span<const std::byte> key_at(std::size_t i) const noexcept {
    return {keys_.data() + key_starts_[i], key_starts_[i + 1] - key_starts_[i]};
  }
  [[nodiscard]] const value& value_at(std::size_t i) const noexcept { return values_[i]; }

  /// Refuses bytes that are left over, and returns the first fault.
  fault finish() {
    in_.expect(window_end_ == payload_.size(), "bytes follow the last key");
    return in_.finish();
  }

 private:
  void move_window(std::uint64_t wanted) {
    const std::uint64_t offset = window_end_ - in_.remaining();
    const auto window = payload_.from(offset, wanted);
    in_.expect(window.size() >= std::min<std::uint64_t>(wanted, payload_.size() - offset),
               "the data is cut short");
    in_.continue_with(window);
    window_end_ = offset + window.size();
  }

  /// Reads one record and returns 0. If the buffered bytes end too soon, it returns how many the
  /// record needs instead.
  std::uint64_t read_record() {
    const std::size_t window = in_.remaining();
    const auto lacks = [&](std::uint64_t bytes) {
      return bytes > in_.remaining() && window_end_ < payload_.size();
    };
    const auto wanted = [&](std::uint64_t bytes) { return window - in_.remaining() + bytes; };

    if (lacks(1 + longest_varint)) return wanted(1 + longest_varint);
    const std::uint64_t first = in_.byte("a key");
    const std::uint64_t shared = first % new_key_length;
    const std::uint64_t length =
        first >= new_key_length ? in_.varint("a key's length") : last_length_;
    if (!in_.expect(shared <= std::min<std::uint64_t>(length, keys_.empty() ? 0 : last_length_) &&
                        length <= payload_.size() + shared &&
                        (key_width_ == 0 || length == key_width_),
                    "a key of ", length, " bytes cannot share ", shared, " with the one before")) {
      return 0;
    }

    if (lacks(length - shared + longest_varint)) return wanted(length - shared + longest_varint);
    const auto own_bytes = in_.take(length - shared, "a key");
    const std::uint64_t mode = in_.varint("a value's length");
    in_.expect(mode % 4 <= static_cast<std::uint64_t>(value_form::version_2),
               "there is no value form 3");

    if (lacks(mode / 4)) return wanted(mode / 4);
    values_[size_] = {static_cast<value_form>(mode % 4), in_.take(mode / 4, "a value")};
    if (in_.ok()) append_key(static_cast<std::size_t>(shared), own_bytes);
    return 0;
  }

  void append_key(std::size_t shared, std::span<const std::byte> own_bytes) {
    const std::size_t start = keys_.size();
    keys_.resize(start + shared + own_bytes.size());
    std::byte* const key = keys_.data() + start;
    if (!first_) {
      const std::span<const std::byte> last(key - last_length_, last_length_);
      in_.expect(sorts_before(last.subspan(shared), own_bytes), "the keys are out of order");
      std::copy_n(last.data(), shared, key);
    }
    std::copy_n(own_bytes.data(), own_bytes.size(), key + shared);
    last_length_ = shared + own_bytes.size();
    key_starts_[++size_] = keys_.size();
    first_ = false;
    --left_;
  }

  Payload& payload_;
  byte_reader in_{{}};
  std::uint64_t window_end_;
  std::uint64_t left_;
  std::size_t key_width_;
  std::size_t last_length_;
  bool first_ = true;
  std::size_t size_ = 0;
  std::vector<std::byte> keys_;
  std::array<std::size_t, batch_size + 1> key_starts_{};
  std::array<value, batch_size> values_{};
};

}  // namespace cardinality::detail
