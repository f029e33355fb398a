#pragma once

// How each state is stored. A `payload<State>` has:
//   option(state)               the header's option
//   write(out, state, how)
//   check_capacity(header)      refuses a sound sketch that is too large for the storage
//   heap_bytes(stored)          what loading would allocate
//   make<Sketch>(header, ...)   an empty sketch that fits a checked header
//   restart(state, header)      the same in place, for a state whose registers lie inside it
//   mismatch(state, header)     why the stored sketch cannot be merged into this one, if so
//   read(in, header, target)    checks the payload, and merges it into `target` unless that is null
//   checks_first(stored)        if it has this: whether `read` checks all before it merges any
//   read_related(...)           the same for the one other kind that merges into it, if any

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/io/coders/register_layout.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/frame/frame.hpp>

namespace cardinality::detail {

template <class State>
struct payload;

template <class State>
concept has_related_kind = requires(byte_reader& in, const sketch_header& header, State* target) {
  payload<State>::read_related(in, header, target);
};

template <register_array Storage>
fault capacity_refusal(std::size_t registers) {
  const std::size_t capacity = default_register_count<Storage>(registers);
  if (registers <= capacity) return {};
  return failure(errc::precision_out_of_range, "the sketch needs ", registers,
                 " bytes but the storage has ", capacity);
}

/// The heap bytes that `registers` registers take.
template <register_array Storage>
constexpr std::uint64_t heap_bytes_of(std::size_t registers) noexcept {
  if (inline_storage<Storage>) return 0;
  if (six_bit_storage<Storage>) return registers / 4 * 3;
  return register_storage<Storage> ? registers : registers / 2 * 7;
}

/// The number with which a payload starts. If that is damaged, reading the payload will find it.
inline std::uint64_t leading_count_of(const stored_sketch& stored) {
  return byte_reader(stored.payload).varint("the first number");
}

template <register_rule Rule>
rule_layout<Rule> layout_in(const sketch_header& header) noexcept {
  return {Rule{static_cast<int>(header.size)}};
}

/// The part of a payload that is the same for all states without an option.
struct optionless_payload {
  template <class State>
  static std::uint64_t option(const State& /*state*/) noexcept {
    return 0;
  }

  template <class Sketch, class... Arguments>
  static Sketch make(const sketch_header& header, Arguments&&... arguments) {
    return Sketch(header.size, std::forward<Arguments>(arguments)...);
  }

  template <class State>
  static void restart(State& state, const sketch_header& header) {
    std::destroy_at(&state);
    std::construct_at(&state, header.size);
  }
};

/// Writes a byte for the form of a list, and then the list. The byte is 1 if `how` is compact and
/// `write_coded(out)` returns true, meaning that it was shorter. Otherwise it is 0, and
/// `write_plain(out)` follows.
template <encoding_choice How, class WriteCoded, class WritePlain>
void write_list_with_form(byte_writer& out, How how, WriteCoded write_coded,
                          WritePlain write_plain) {
  if constexpr (may_be_compact<How>) {
    byte_writer coded = out;
    coded.little(1, 1);
    if (how == encoding::compact && write_coded(coded)) {
      out = coded;
      return;
    }
  }
  out.little(0, 1);
  write_plain(out);
}

/// Reads that byte, and returns whether the list is coded.
inline bool read_list_form(byte_reader& in, const char* what) {
  const std::uint64_t form = in.byte("the form of the list");
  if (form > 1)
    in.refuse(errc::unsupported_version, what, " form ", form, " is unknown to this version");
  return form == 1;
}

/// A view of packed little-endian numbers of `Width` bytes, with the calls that states use to merge
/// them.
template <class Number, std::size_t Width>
struct stored_numbers {
  std::span<const std::byte> bytes;

  [[nodiscard]] std::size_t size() const noexcept { return bytes.size() / Width; }

  [[nodiscard]] Number operator[](std::size_t position) const noexcept {
    using bits = std::conditional_t<Width == 4, std::uint32_t, std::uint64_t>;
    return Number{static_cast<bits>(load_little(&bytes[position * Width], Width))};
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t position = 0; position < size(); ++position) visit((*this)[position]);
  }

  template <class Visit>
  void for_each_block(Visit visit) const {
    visit(bytes);
  }
};

}  // namespace cardinality::detail
