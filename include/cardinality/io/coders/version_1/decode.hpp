#pragma once

// Version 1's coded form: for each register, its highest rank and then its flags from the top down.

#include <array>
#include <cstddef>
#include <cstdint>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/io/coders/version_1/rans.hpp>
#include <cardinality/io/coders/version_1/register_model.hpp>
#include <cardinality/io/frame/byte_reader.hpp>

namespace cardinality::detail {

/// Calls `take(index, value)` with each coded register that is not empty.
template <register_rule Rule, class Take>
CARDINALITY_DETAIL_APART void decode_version_1(byte_reader& in, Rule rule, Take take) {
  const std::uint64_t scale = in.varint("the scale");
  if (!in.expect(scale < fine_scale_count, "there is no scale ", scale)) return;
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
