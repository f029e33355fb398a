#pragma once

// How each state is stored. A `payload<State>` has:
//   option(state)               the header's option
//   write(out, state, how)
//   check_capacity(header)      refuses a sound sketch that is too large for the storage
//   heap_bytes(stored)          what loading it would allocate
//   make<Sketch>(header, ...)   an empty sketch that fits a checked header
//   restart(state, header)      the same in place, for a state whose registers lie inside it
//   mismatch(state, header)     why the stored sketch cannot be merged into this one, if so
//   read(in, header, target)    checks the payload, and merges it into `target` unless that is null

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include <cardinality/adaptors/martingale.hpp>
#include <cardinality/io/coders/read_registers.hpp>
#include <cardinality/io/coders/write_registers.hpp>
#include <cardinality/io/frame/frame.hpp>
#include <cardinality/states/adaptive_state.hpp>
#include <cardinality/states/smallest_hashes.hpp>
#include <cardinality/states/sparse_state.hpp>

namespace cardinality::detail {

template <class State>
struct payload;

template <register_array Storage>
fault capacity_refusal(std::size_t registers) {
  const std::size_t capacity = default_register_count<Storage>(registers);
  if (registers <= capacity) return {};
  return failure(errc::precision_out_of_range, "the sketch needs ", registers,
                 " bytes but the storage has ", capacity);
}

/// The bytes outside the object that so many registers take.
template <register_array Storage>
constexpr std::uint64_t heap_bytes_of(std::size_t registers) noexcept {
  if (inline_storage<Storage>) return 0;
  if (six_bit_storage<Storage>) return registers / 4 * 3;
  return register_storage<Storage> ? registers : registers / 2 * 7;
}

/// The number with which a payload starts; 0 if it is damaged, which reading it will find.
inline std::uint64_t leading_count(const stored_sketch& stored) {
  return byte_reader(stored.payload).varint("");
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

/// How many entries a stored HyperLogLog++ may have. The option is how far that is below the
/// default.
inline std::uint64_t sparse_limit_in(const sketch_header& header) noexcept {
  return layout_in<rank_rule>(header).count() / 8 - header.option;
}

/// Checks the payload of a HyperLogLog++. It calls `take_entries(entries)` if that is sparse, and
/// otherwise merges its registers into `*registers()` unless that is null.
template <class TakeEntries, class Registers>
void read_sparse(byte_reader& in, const sketch_header& header, TakeEntries take_entries,
                 Registers registers) {
  const std::uint64_t mode = in.varint("the number of entries");
  if (!in.ok()) return;
  if (mode == 0) {
    in.expect(register_reader(in, layout_in<rank_rule>(header), registers()).read(),
              "a sketch that has turned dense cannot be empty");
    return;
  }
  check_range(in, "entry count", mode - 1, 0, sparse_limit_in(header));
  const stored_numbers<sparse_entry, 4> entries{in.take(mode - 1, "the entries", 4)};
  std::uint32_t next = 0;
  entries.for_each([&](sparse_entry entry) {
    in.expect(entry.address() < sparse_entry::register_count && entry.rank() != 0 &&
                  entry.rank() <= sparse_entry::rule.top_rank(),
              "no hash gives entry ", entry.address(), " with rank ", entry.rank());
    in.expect(entry.address() >= next, "entry ", entry.address(), " is out of order");
    next = entry.address() + 1;
  });
  if (in.ok()) take_entries(entries);
}

/// Whether a stored sketch of one kind can be merged into a sketch of the other.
constexpr bool kinds_combine(std::string_view a, std::string_view b) noexcept {
  const auto is_hyperloglog = [](std::string_view name) {
    return name == "hyperloglog" || name == "hyperloglog_plus_plus";
  };
  return a == b || (is_hyperloglog(a) && is_hyperloglog(b));
}

template <register_rule Rule, register_array Storage, class Family>
struct payload<register_state<Rule, Storage, Family>> : optionless_payload {
  using state = register_state<Rule, Storage, Family>;

  static void write(byte_writer& out, const state& from, encoding how) {
    write_registers(out, rule_layout<Rule>{from.rule()}, from.storage(), how);
  }

  static fault check_capacity(const sketch_header& header) {
    return capacity_refusal<Storage>(register_count(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    return heap_bytes_of<Storage>(register_count(stored.header));
  }

  static std::size_t register_count(const sketch_header& header) noexcept {
    return layout_in<Rule>(header).count();
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = missing_registers(ours.storage())) return refusal;
    return size_mismatch("precision", ours.precision(), static_cast<int>(header.size));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    Storage* const registers = target ? &target->storage() : nullptr;
    if constexpr (std::same_as<Family, rank_rule>) {
      if (header.name == "hyperloglog_plus_plus") {
        const auto take_entries = [target](const auto& entries) {
          if (target)
            entries.for_each([&](sparse_entry entry) { target->insert(entry.witness()); });
        };
        read_sparse(in, header, take_entries, [registers] { return registers; });
        return;
      }
    }
    register_reader(in, layout_in<Rule>(header), registers).read();
  }
};

template <martingale_sketch Sketch>
struct payload<martingale_state<Sketch>> : payload<state_of<Sketch>> {
  using state = martingale_state<Sketch>;

  static void write(byte_writer& out, const state& from, encoding how) {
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
    // As bits, positive numbers keep their order, and all others lie above them.
    const bool plausible = std::bit_cast<std::uint64_t>(1.0) <= sum &&
                           sum <= std::bit_cast<std::uint64_t>(saturated_estimate);
    in.expect(occupied ? plausible : sum == 0, "the running estimate ", std::bit_cast<double>(sum),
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

  static fault check_capacity(const sketch_header& header) {
    return capacity_refusal<Storage>(register_count(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    return heap_bytes_of<Storage>(register_count(stored.header));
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

  static fault check_capacity(const sketch_header& header) {
    return bitmap::check_capacity(bitmap_header(header));
  }

  static std::uint64_t heap_bytes(const stored_sketch& stored) noexcept {
    return registers::heap_bytes(stored) + bitmap::heap_bytes({bitmap_header(stored.header), {}});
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

  /// The default takes one byte.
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

  static fault check_capacity(const sketch_header& /*header*/) noexcept { return {}; }

  static std::uint64_t heap_bytes(const stored_sketch& stored) {
    const std::size_t registers = layout_in<rank_rule>(stored.header).count();
    const auto mode =
        static_cast<std::size_t>(std::min<std::uint64_t>(leading_count(stored), registers));
    return heap_bytes_of<Storage>(mode == 0 ? registers
                                            : state::registers_for(mode - 1, registers));
  }

  template <class Sketch, hasher Hasher, class... Options>
  static Sketch make(const sketch_header& header, const Hasher& hash, Options&&... options) {
    return Sketch(header.size, hash, sparse_limit{sparse_limit_in(header)},
                  std::forward<Options>(options)...);
  }

  static fault mismatch(const state& ours, const sketch_header& header) {
    if (auto refusal = size_mismatch("precision", ours.precision(), static_cast<int>(header.size)))
      return refusal;
    if (header.name == "hyperloglog") return {};
    return size_mismatch("sparse limit", std::uint64_t{ours.limit()}, sparse_limit_in(header));
  }

  static void read(byte_reader& in, const sketch_header& header, state* target) {
    const auto registers = [target]() -> Storage* {
      if (target == nullptr) return nullptr;
      target->turn_dense();
      return &target->storage();
    };
    if (header.name == "hyperloglog") {
      byte_reader again = in;
      const auto layout = layout_in<rank_rule>(header);
      const bool occupied = register_reader(in, layout, static_cast<Storage*>(nullptr)).read();
      if (occupied && in.ok() && target) register_reader(again, layout, registers()).read();
      return;
    }
    const auto take_entries = [target](const auto& entries) {
      if (target) target->merge_entries(entries);
    };
    read_sparse(in, header, take_entries, registers);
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

  static fault check_capacity(const sketch_header& /*header*/) noexcept { return {}; }

  static std::uint64_t heap_bytes(const stored_sketch& stored) {
    const std::uint64_t count = std::min<std::uint64_t>(leading_count(stored), stored.header.size);
    return state::bytes_for(static_cast<std::size_t>(stored.header.size),
                            static_cast<std::size_t>(count));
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
      in.expect(position == 0 || hash > previous, "hash number ", position, " is out of order");
      previous = hash;
      ++position;
    });
    if (!in.ok() || target == nullptr) return;
    target->merge_sorted(hashes.size(), [&](std::span<std::uint64_t> to) {
      hashes.for_each([next = to.begin()](std::uint64_t hash) mutable { *next++ = hash; });
    });
  }
};

}  // namespace cardinality::detail
