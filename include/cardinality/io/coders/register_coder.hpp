#pragma once

// The coded form of registers: for each, its highest rank and then its flags from the top down.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include <cardinality/io/coders/rans.hpp>
#include <cardinality/io/coders/register_model.hpp>
#include <cardinality/io/frame/byte_reader.hpp>
#include <cardinality/io/frame/byte_writer.hpp>

namespace cardinality::detail {

/// Measures the coded form when it is constructed, and writes it on request.
template <register_rule Rule, register_array Storage>
class coded_registers {
 public:
  coded_registers(Rule rule, const Storage& storage)
      : rule_(rule), storage_(storage), scale_(best_scale()), code_size_(encode({})) {}

  [[nodiscard]] std::size_t size() const noexcept { return varint_size(scale_) + code_size_; }

  void write(byte_writer& out) const {
    out.varint(scale_);
    out.block(code_size_, [this](std::span<std::byte> code) { encode(code); });
  }

 private:
  [[nodiscard]] std::uint32_t best_scale() const {
    std::uint64_t rank_sum = 0;
    for_each_occupied_value(storage_, [&](std::uint32_t value, std::uint64_t times) {
      rank_sum += times * static_cast<std::uint64_t>(rule_.rank_of(value));
    });
    return register_model<Rule>::scale_for(rule_, rank_sum);
  }

  // NOLINTNEXTLINE(modernize-use-nodiscard): the size is news only the first time.
  std::size_t encode(std::span<std::byte> code) const {
    const register_model model(rule_, scale_);
    rans_encoder encoder(code);
    for (std::size_t index = storage_.size(); index-- > 0;) {
      const std::uint32_t value = storage_.get(index);
      const int rank = rule_.rank_of(value);
      const auto [lowest, bits] = seen_in(rule_, value);
      for (int lower = lowest; lower < rank; ++lower) {
        encoder.put(model.flag_slots(lower, (bits >> (lower - lowest) & 1) != 0));
      }
      encoder.put(model.rank_slots(rank));
    }
    return encoder.finish();
  }

  Rule rule_;
  const Storage& storage_;
  std::uint32_t scale_;
  std::size_t code_size_;
};

/// Calls `take(index, value)` with each coded register that is not empty.
template <register_rule Rule, class Take>
void decode_registers(byte_reader& in, Rule rule, Take take) {
  const std::uint64_t scale = in.varint("the scale");
  if (!in.expect(scale < scale_count, "there is no scale ", scale)) return;
  const register_model model(rule, static_cast<std::uint32_t>(scale));

  // The first rank in each 256 slots, which leaves the search a step or none.
  std::array<int, 256> first_ranks{};
  for (std::uint32_t part = 1; part < first_ranks.size(); ++part) {
    first_ranks[part] = model.rank_at(part << 8, first_ranks[part - 1]);
  }

  rans_decoder decoder(in);
  for (std::size_t index = 0; index < std::size_t{1} << rule.precision && in.ok(); ++index) {
    const int rank = model.rank_at(decoder.slot(), first_ranks[decoder.slot() >> 8]);
    decoder.advance(model.rank_slots(rank));
    std::uint32_t flags = 0;
    for (int below = 1; below <= Rule::flag_bits && below < rank; ++below) {
      const bool set = decoder.slot() >= model.flag_slots(rank - below, true).start;
      decoder.advance(model.flag_slots(rank - below, set));
      flags |= std::uint32_t{set} << (Rule::flag_bits - below);
    }
    if (rank != 0) take(index, rule.compose(rank, flags));
  }
  decoder.finish();
}

}  // namespace cardinality::detail
