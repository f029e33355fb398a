#pragma once

#include <bit>
#include <cstdint>

#include <cardinality/adaptors/detail/martingale_state.hpp>
#include <cardinality/io/payloads/registers.hpp>

namespace cardinality::detail {

template <estimator Sketch>
struct payload<martingale_state<Sketch>> : payload<state_of<Sketch>> {
  using state = martingale_state<Sketch>;

  template <encoding_choice How>
  static void write(byte_writer& out, const state& from, How how) {
    out.little(std::bit_cast<std::uint64_t>(from.estimate()), 8);
    payload<state_of<Sketch>>::write(out, from.registers(), how);
  }

  static void restart(state& running, const sketch_header& header) {
    optionless_payload::restart(running.registers(), header);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t sum = in.little(8, "the running estimate");
    const bool occupied = register_reader(in, layout_in<typename state::rule_type>(header),
                                          target ? &target->registers().storage() : nullptr)
                              .read();
    // Compared as integers, positive doubles keep their order, and negatives and NaNs lie above
    // them.
    const bool plausible = std::bit_cast<std::uint64_t>(1.0) <= sum &&
                           sum <= std::bit_cast<std::uint64_t>(saturated_estimate);
    in.expect(occupied ? plausible : sum == 0, "the running estimate ", std::bit_cast<double>(sum),
              " does not fit the registers");
    if (in.ok() && target) target->resume(std::bit_cast<double>(sum));
  }
};

}  // namespace cardinality::detail
