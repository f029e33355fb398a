#pragma once

// How each state is stored. A `payload<State>` has:
//   option(state)               the header's option
//   write(out, state, how)
//   check(in, header)           refuses a size or option that the state cannot have
//   make<Sketch>(header, ...)   an empty sketch that fits a checked header
//   mismatch(state, header)     why the stored sketch cannot be merged into this one, if so
//   read(in, header, target)    checks the payload, and merges it into `target` unless that is null

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/estimators/detail/adaptive_state.hpp>
#include <cardinality/estimators/detail/smallest_hashes.hpp>
#include <cardinality/estimators/detail/sparse_state.hpp>
#include <cardinality/io/detail/frame.hpp>
#include <cardinality/io/detail/read_registers.hpp>
#include <cardinality/io/detail/write_registers.hpp>

namespace cardinality::detail {

template <class State>
struct payload;

template <register_rule Rule>
void check_precision(byte_reader& in, const sketch_header& header) {
  check_range(in, "precision", header.size, Rule::min_precision, Rule::max_precision);
}

/// Refuses a sound sketch that is too large for a `fixed_storage`.
template <register_array Storage>
void check_capacity(byte_reader& in, std::size_t registers) {
  if (const std::size_t capacity = default_register_count<Storage>(registers);
      registers > capacity) {
    in.refuse(failure(errc::precision_out_of_range, "the sketch needs ", registers,
                      " bytes but the storage has ", capacity));
  }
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

  static void check_option(byte_reader& in, const sketch_header& header) {
    check_range(in, "option", header.option, 0, 0);
  }
};

/// Numbers of one width in a row, as the states merge them.
template <class Number, std::size_t Width>
struct stored_numbers {
  std::span<const std::byte> bytes;

  [[nodiscard]] std::size_t size() const noexcept { return bytes.size() / Width; }

  template <class Visit>
  void for_each(Visit visit) const {
    using bits = std::conditional_t<Width == 4, std::uint32_t, std::uint64_t>;
    for (std::size_t at = 0; at < bytes.size(); at += Width) {
      visit(Number{static_cast<bits>(load_little(&bytes[at], Width))});
    }
  }
};

template <register_rule Rule, register_array Storage, class Family>
struct payload<register_state<Rule, Storage, Family>> : optionless_payload {
  using state = register_state<Rule, Storage, Family>;

  static void write(byte_writer& out, const state& from, encoding how) {
    write_registers(out, rule_layout<Rule>{from.rule()}, from.storage(), how);
  }

  static void check(byte_reader& in, const sketch_header& header) {
    check_option(in, header);
    check_precision<Rule>(in, header);
    if (in.ok()) check_capacity<Storage>(in, register_count(header));
  }

  static std::size_t register_count(const sketch_header& header) noexcept {
    return layout_in<Rule>(header).count();
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = missing_registers(ours.storage())) return refusal;
    return size_mismatch("precision", ours.precision(), static_cast<int>(header.size));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    register_reader(in, layout_in<Rule>(header), target ? &target->storage() : nullptr).read();
  }
};

template <martingale_sketch Sketch>
struct payload<martingale_state<Sketch>> : payload<state_of<Sketch>> {
  using state = martingale_state<Sketch>;

  static void write(byte_writer& out, const state& from, encoding how) {
    out.little(std::bit_cast<std::uint64_t>(from.estimate()), 8);
    payload<state_of<Sketch>>::write(out, from.registers(), how);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t sum = in.little(8, "the running estimate");
    const bool occupied = register_reader(in, layout_in<typename state::rule_type>(header),
                                          target ? &target->registers().storage() : nullptr)
                              .read();
    // As bits, positive numbers keep their order, and all others lie above them.
    const bool plausible = std::bit_cast<std::uint64_t>(1.0) <= sum &&
                           sum <= std::bit_cast<std::uint64_t>(saturated_estimate);
    in.require(occupied ? plausible : sum == 0, "the running estimate ", std::bit_cast<double>(sum),
               " does not fit the registers");
    if (in.ok() && target) target->resume(std::bit_cast<double>(sum));
  }
};

template <byte_register_storage Storage>
struct payload<bitmap_state<Storage>> : optionless_payload {
  using state = bitmap_state<Storage>;

  static void write(byte_writer& out, const state& from, encoding how) {
    write_registers(out, bitmap_layout{from.bit_count()}, from.storage(), how);
  }

  static void check(byte_reader& in, const sketch_header& header) {
    check_option(in, header);
    check_range(in, "bit count", header.size, min_bitmap_bits, max_bitmap_bits);
    if (in.ok()) check_capacity<Storage>(in, register_count(header));
  }

  static std::size_t register_count(const sketch_header& header) noexcept {
    return bitmap_bytes(header.size);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = missing_registers(ours.storage())) return refusal;
    return size_mismatch("bit count", ours.bit_count(), header.size);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    register_reader(in, bitmap_layout{header.size}, target ? &target->storage() : nullptr).read();
  }
};

template <allocating_storage Storage>
struct payload<adaptive_state<Storage>> {
  using state = adaptive_state<Storage>;
  using registers = payload<decltype(state::registers)>;
  using bitmap = payload<decltype(state::bitmap)>;

  static std::uint64_t option(const state& from) noexcept { return from.bitmap.bit_count(); }

  static void write(byte_writer& out, const state& from, encoding how) {
    registers::write(out, from.registers, how);
    bitmap::write(out, from.bitmap, how);
  }

  static void check(byte_reader& in, const sketch_header& header) {
    check_precision<rank_rule>(in, header);
    bitmap::check(in, bitmap_header(header));
  }

  template <class Sketch, hasher Hasher, class... Options>
  static Sketch make(const sketch_header& header, const Hasher& hash, Options&&... options) {
    return Sketch(header.size, hash, bitmap_size{header.option}, std::forward<Options>(options)...);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = registers::mismatch(ours.registers, header)) return refusal;
    return bitmap::mismatch(ours.bitmap, bitmap_header(header));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    registers::read(in, header, target ? &target->registers : nullptr);
    bitmap::read(in, bitmap_header(header), target ? &target->bitmap : nullptr);
  }

 private:
  static sketch_header bitmap_header(const sketch_header& header) noexcept {
    return {header.name, header.hasher, header.option, 0};
  }
};

template <growable_storage Storage>
struct payload<sparse_state<Storage>> {
  using state = sparse_state<Storage>;

  /// How far the limit is below the default, so that the default takes one byte.
  static std::uint64_t option(const state& from) noexcept {
    return state::room_in(from.size()) - from.limit();
  }

  static void write(byte_writer& out, const state& from, encoding how) {
    if (from.dense()) {
      out.varint(0);
      write_registers(out, rule_layout<rank_rule>{from.rule()}, from.storage(), how);
      return;
    }
    out.varint(from.entry_count() + 1);
    out.block(4 * from.entry_count(), [&](std::span<std::byte> bytes) {
      // They are sorted where they lie, since writing may not allocate.
      using slot = std::array<std::byte, 4>;
      slot* const first = reinterpret_cast<slot*>(bytes.data());
      slot* last = first;
      from.table().for_each(
          [&](sparse_entry entry) { std::construct_at(last++, little_bytes<4>(entry.bits)); });
      std::sort(first, last, [](const slot& a, const slot& b) {
        return load_little(a.data(), 4) < load_little(b.data(), 4);
      });
    });
  }

  static void check(byte_reader& in, const sketch_header& header) {
    check_precision<rank_rule>(in, header);
    if (in.ok()) check_range(in, "option", header.option, 0, default_limit(header));
  }

  template <class Sketch, hasher Hasher, class... Options>
  static Sketch make(const sketch_header& header, const Hasher& hash, Options&&... options) {
    return Sketch(header.size, hash, sparse_limit{default_limit(header) - header.option},
                  std::forward<Options>(options)...);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = size_mismatch("precision", ours.precision(), static_cast<int>(header.size)))
      return refusal;
    return size_mismatch("sparse limit", std::uint64_t{ours.limit()},
                         default_limit(header) - header.option);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t mode = in.varint("the number of entries");
    if (!in.ok()) return;
    if (mode != 0) {
      read_entries(in, header, mode - 1, target);
      return;
    }
    if (target) target->turn_dense();
    const bool occupied =
        register_reader(in, layout_in<rank_rule>(header), target ? &target->storage() : nullptr)
            .read();
    in.require(occupied, "a sketch that has turned dense cannot be empty");
  }

 private:
  static std::size_t default_limit(const sketch_header& header) noexcept {
    return state::room_in(layout_in<rank_rule>(header).count());
  }

  static void read_entries(byte_reader& in, const sketch_header& header, std::uint64_t count,
                           state* target) {
    check_range(in, "entry count", count, 0, default_limit(header) - header.option);
    const stored_numbers<sparse_entry, 4> entries{in.take(count, "the entries", 4)};
    std::uint32_t next = 0;
    entries.for_each([&](sparse_entry entry) {
      in.require(entry.index() < sparse_entry::register_count && entry.rank() != 0 &&
                     entry.rank() <= sparse_entry::rule.top_rank(),
                 "no hash gives entry ", entry.index(), " with rank ", entry.rank());
      in.require(entry.index() >= next, "entry ", entry.index(), " is out of order");
      next = entry.index() + 1;
    });
    if (in.ok() && target) target->merge_entries(entries);
  }
};

template <allocator Allocator>
struct payload<smallest_hashes<Allocator>> : optionless_payload {
  using state = smallest_hashes<Allocator>;

  static void write(byte_writer& out, const state& from, encoding /*how*/) {
    out.varint(from.size());
    out.block(8 * from.size(), [&](std::span<std::byte> bytes) {
      byte_writer hashes(bytes);
      from.for_each([&](std::uint64_t hash) { hashes.little(hash, 8); });
    });
  }

  static void check(byte_reader& in, const sketch_header& header) {
    check_option(in, header);
    check_range(in, "k", header.size, min_k, max_k);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    return size_mismatch("k", std::uint64_t{ours.k()}, header.size);
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const std::uint64_t count = in.varint("the number of hashes");
    check_range(in, "hash count", count, 0, header.size);
    const stored_numbers<std::uint64_t, 8> hashes{in.take(count, "the hashes", 8)};
    std::size_t position = 0;
    std::uint64_t previous = 0;
    hashes.for_each([&](std::uint64_t hash) {
      in.require(position == 0 || hash > previous, "hash number ", position, " is out of order");
      previous = hash;
      ++position;
    });
    if (in.ok() && target) target->merge(hashes);
  }
};

}  // namespace cardinality::detail
