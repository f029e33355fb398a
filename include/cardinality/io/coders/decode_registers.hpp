#pragma once

// Reads the coded form of registers.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/bits.hpp>
#include <cardinality/io/coders/decode_batch.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/decoded_part.hpp>

namespace cardinality::detail {

/// Reads `count` Rice-coded gaps, and stores in `indexes` the register indexes that they give,
/// counting from `next`. Returns the index after the last.
CARDINALITY_DETAIL_FLATTEN inline std::uint64_t read_indexes(byte_reader& in, unsigned shift,
                                                             std::uint64_t next,
                                                             std::uint32_t* indexes,
                                                             std::size_t count) {
  bit_reader gaps(in);
  for (std::size_t i = 0; i < count; ++i) {
    next += gaps.rice(shift);
    indexes[i] = static_cast<std::uint32_t>(next++);
  }
  gaps.finish(in, "the gaps");
  return next;
}

/// A decoded register with its index, which is the low 24 bits.
template <register_rule Rule>
inline constexpr std::size_t listed_bytes = Rule::register_bits <= 8 ? 4 : 8;

/// Decodes registers into a reader's `decoded_part`: all at once if it can hold them, and otherwise
/// a batch at a time. They take `register_bytes` each, or `listed_bytes` if the part says so.
template <register_rule Rule>
class register_decoder {
  static constexpr std::size_t width = register_bytes<Rule>;
  static constexpr std::size_t batch = coded_batch<Rule>;
  static_assert(batch * listed_bytes<Rule> <= decoded_part::local_size);

 public:
  CARDINALITY_DETAIL_NOINLINE register_decoder(byte_reader& in, Rule rule)
      : before_(in.remaining()),
        scale_(read_scale(in, rule)),
        batches_(rule, scale_),
        size_(std::size_t{1} << rule.precision),
        filler_(rule.compose(1, 0)),
        part_(in.decoded()) {
    const std::uint64_t count = scale_.sparse() ? in.varint("the number of registers") : size_;
    check_range(in, "register count", count, 1, size_);
    // A gap takes at least one bit, and a head over half a bit. So a short input cannot cause a
    // large allocation.
    if (!in.expect(count / (scale_.sparse() ? 8 : 16) <= in.remaining(), count,
                   " registers cannot be coded in ", in.remaining(), " bytes")) {
      return;
    }
    total_ = static_cast<std::size_t>(count);
    const std::size_t as_list = total_ * listed_bytes<Rule>;
    part_.listed = scale_.sparse() && size_ * width > decoded_part::local_size &&
                   (as_list < size_ * width || !part_.may_allocate);
    const std::size_t needed = part_.listed ? as_list : size_ * width;
    whole_ = needed <= decoded_part::local_size || part_.may_allocate;
    if (whole_) memory_ = part_.allocate(needed);
    if (scale_.sparse() && !part_.listed) std::memset(memory_.data(), 0, needed);
  }

  /// Returns whether the part now holds further registers.
  CARDINALITY_DETAIL_NOINLINE bool decode_more(byte_reader& in) {
    if (done_ == total_) return false;
    const std::size_t stride = part_.listed ? listed_bytes<Rule> : width;
    part_.first = done_;
    do {
      const std::size_t count = std::min<std::size_t>(batch, total_ - done_);
      if (!whole_) memory_ = part_.allocate(count * stride);
      std::byte* const next = &memory_[(done_ - part_.first) * stride];
      if (scale_.sparse()) {
        decode_occupied(in, count, next);
      } else {
        read_batch(in, batches_, next, count);
      }
      done_ += count;
    } while (whole_ && done_ < total_ && in.ok());
    if (whole_) in.keep_decoded(before_);
    return in.ok();
  }

 private:
  static register_scale read_scale(byte_reader& in, Rule rule) {
    const register_scale scale{static_cast<int>(in.little(1, "the scale"))};
    const bool sound = scale.passed_levels() < register_symbols<Rule>::level_of(rule.top_rank());
    return in.expect(sound, "there is no scale ", scale.steps) ? scale : register_scale{0};
  }

  /// Decodes `count` occupied registers. They go to `list` if the part is listed, and otherwise
  /// each to its own index.
  void decode_occupied(byte_reader& in, std::size_t count, std::byte* list) {
    std::array<std::uint32_t, batch> indexes;
    std::array<std::byte, width * batch> values;
    next_index_ = read_indexes(in, rice_shift(size_, total_), next_index_, indexes.data(), count);
    in.expect(next_index_ <= size_, "a coded register lies beyond the last of ", size_);
    const std::size_t filled = (count + tans_lanes - 1) / tans_lanes * tans_lanes;
    read_batch(in, batches_, values.data(), filled);
    if (!in.ok()) return;
    std::byte* const places = part_.listed ? nullptr : memory_.data();
    bool sound = true;
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint64_t value = load_little(&values[width * i], width);
      sound &= value != 0;
      if (places != nullptr) {
        store_little(places + width * indexes[i], value, width);
      } else {
        store_little(list + listed_bytes<Rule> * i, value << 24 | indexes[i], listed_bytes<Rule>);
      }
    }
    for (std::size_t i = count; i < filled; ++i) {
      sound &= load_little(&values[width * i], width) == filler_;
    }
    in.expect(sound, "a listed register is empty, or one that fills a batch is not of rank 1");
  }

  std::size_t before_;
  register_scale scale_;
  batch_decoder<Rule> batches_;
  std::size_t size_;
  std::uint32_t filler_;
  decoded_part& part_;
  std::span<std::byte> memory_;
  bool whole_ = false;
  std::size_t total_ = 0;
  std::size_t done_ = 0;
  std::uint64_t next_index_ = 0;
};

}  // namespace cardinality::detail
