#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/little_endian.hpp>
#include <cardinality/io/frame/decoded_part.hpp>
#include <cardinality/io/read_limit.hpp>

namespace cardinality::detail {

/// Whether some bytes are all that there are, or the start of a stream that may go on.
enum class extent : std::uint8_t { whole, start };

/// Reads untrusted bytes. Its error is sticky: it keeps the first fault, and from then on returns
/// only zeros and empty spans. So a parser need check `ok()` only before it acts on what it has
/// read.
class byte_reader {
 public:
  explicit byte_reader(std::span<const std::byte> bytes, memory_budget budget = {},
                       extent given = extent::whole) noexcept
      : rest_(bytes), budget_(budget), extent_(given) {}

  [[nodiscard]] bool ok() const noexcept { return !fault_; }
  [[nodiscard]] std::span<const std::byte> rest() const noexcept { return rest_; }
  [[nodiscard]] std::size_t remaining() const noexcept { return rest_.size(); }
  [[nodiscard]] const fault& first_fault() const noexcept { return fault_; }

  [[nodiscard]] bool whole() const noexcept { return extent_ == extent::whole; }

  /// Whether the fault is only that the start of a stream was too short to judge.
  [[nodiscard]] bool wants_more() const noexcept { return wants_more_; }

  /// Makes these bytes a payload of version 2, whose coded part is kept in `part`.
  void decode_into(decoded_part& part) noexcept { decoded_ = &part; }
  [[nodiscard]] bool in_version_2() const noexcept { return decoded_ != nullptr; }
  [[nodiscard]] decoded_part& decoded() const noexcept { return *decoded_; }

  /// Skips the coded part if an earlier reader has decoded it, and returns whether one has.
  bool skip_decoded() {
    take(decoded_->coded_size, "the coded part");
    return decoded_->coded_size != 0;
  }

  /// Moves past the coded part, and returns its decoded bytes. It calls `decode(part)` only if no
  /// earlier reader has decoded them.
  template <class Decode>
  std::span<const std::byte> decode_once(Decode decode) {
    if (!skip_decoded()) {
      const std::size_t before = remaining();
      decode(*decoded_);
      keep_decoded(before);
    }
    return decoded_->bytes();
  }

  /// Marks the part as decoded, so that later readers can skip it. `before` is what `remaining()`
  /// was at its start.
  void keep_decoded(std::size_t before) noexcept {
    if (ok()) decoded_->coded_size = before - remaining();
  }

  /// Continues reading from `bytes`, such as the bytes decoded from a text.
  void continue_with(std::span<const std::byte> bytes) noexcept {
    if (ok()) rest_ = bytes;
  }

  void refuse(const fault& cause) {
    if (cause) record(cause);
  }

  template <class... Parts>
  void refuse(errc code, Parts... parts) {
    record(code, {message_part(parts)...});
  }

  /// Records `corrupt_data`, with a message made of `parts`, unless `condition` holds. Returns
  /// `ok()`.
  template <class... Parts>
  bool expect(bool condition, Parts... parts) {
    if (!condition) record(errc::corrupt_data, {message_part(parts)...});
    return ok();
  }

  /// Records `limit_exceeded` unless the sketch may allocate `heap_bytes`. Returns `ok()`.
  bool expect_memory(std::uint64_t heap_bytes) {
    refuse(budget_.refusal_of(heap_bytes));
    return ok();
  }

  /// Call this before anything that depends on where the bytes end. It records a fault if they are
  /// only the start of a stream.
  void expect_whole() {
    wants_more_ = wants_more_ || (ok() && !whole());
    expect(whole(), "the data goes on");
  }

  /// Consumes and returns `count` elements of `width` bytes each. An error message calls them
  /// `what`.
  std::span<const std::byte> take(std::uint64_t count, std::string_view what,
                                  std::size_t width = 1) {
    if (count > rest_.size() / width) {
      record_shortage(count, what, width);
      return {};
    }
    const auto taken = rest_.first(static_cast<std::size_t>(count) * width);
    rest_ = rest_.subspan(taken.size());
    return taken;
  }

  /// A number of up to eight bytes, least significant first.
  CARDINALITY_DETAIL_NOINLINE std::uint64_t little(std::size_t length, std::string_view what) {
    return load_little_padded(take(length, what));
  }

  std::uint64_t byte(std::string_view what) {
    const auto one = take(1, what);
    return one.empty() ? 0 : static_cast<std::uint64_t>(one[0]);
  }

  /// An unsigned LEB128 number, in its shortest form.
  CARDINALITY_DETAIL_NOINLINE std::uint64_t varint(std::string_view what) {
    if (rest_.empty() || rest_[0] >= std::byte{128}) return long_varint(what);
    const auto value = static_cast<std::uint64_t>(rest_[0]);
    rest_ = rest_.subspan(1);
    return value;
  }

  /// Refuses bytes that are left over, and returns the first fault.
  CARDINALITY_DETAIL_NOINLINE fault finish() {
    if (rest_.empty() && whole() && ok()) [[likely]]
      return {};
    expect(rest_.empty(), rest_.size(), " bytes follow the end of the sketch");
    expect_whole();
    return fault_;
  }

 private:
  CARDINALITY_DETAIL_NOINLINE std::uint64_t long_varint(std::string_view what) {
    std::uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      const std::uint64_t next = byte(what);
      if (!expect(shift == 0 || (next != 0 && (shift < 63 || next == 1)), what, " is malformed")) {
        return 0;
      }
      value |= (next & 127) << shift;
      if (next < 128) return value;
    }
  }

  CARDINALITY_DETAIL_COLD void record(const fault& cause) {
    if (!ok()) return;
    fault_ = cause;
    rest_ = {};
  }

  CARDINALITY_DETAIL_COLD void record(errc code, std::initializer_list<message_part> parts) {
    record({code, parts});
  }

  CARDINALITY_DETAIL_COLD void record_shortage(std::uint64_t count, std::string_view what,
                                               std::size_t width) {
    expect_whole();
    expect(false, "the data is cut short: ", rest_.size(), " bytes are left for ", what,
           ", which would need ", count, " x ", width);
  }

  std::span<const std::byte> rest_;
  memory_budget budget_;
  extent extent_;
  bool wants_more_ = false;
  fault fault_;
  decoded_part* decoded_ = nullptr;
};

CARDINALITY_DETAIL_NOINLINE inline void check_range(byte_reader& in, std::string_view name,
                                                    std::uint64_t value, std::uint64_t lowest,
                                                    std::uint64_t highest) {
  in.expect(lowest <= value && value <= highest, name, " ", value, " is not between ", lowest,
            " and ", highest);
}

}  // namespace cardinality::detail
