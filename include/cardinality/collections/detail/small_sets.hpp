#pragma once

// The sketches of a map whose estimator starts sparse. Most keys of most maps have few items, and
// need no more than their entries.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/collections/detail/held_sketches.hpp>
#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/collections/detail/set_slot.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/registers/offer_hashes.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/states/sparse_table.hpp>
#include <cardinality/storage/chunked_array.hpp>
#include <cardinality/storage/traits.hpp>

namespace cardinality::detail {

/// A view of a few entries, which answers as a sparse sketch of them would.
template <register_rule Rule>
struct small_set {
  sparse_table<Rule> table;
  std::size_t count;

  [[nodiscard]] bool empty() const noexcept { return count == 0; }
  [[nodiscard]] double estimate() const noexcept { return sparse_entry<Rule>::estimate(count); }
  [[nodiscard]] interval bounds(double confidence) const {
    return sparse_entry<Rule>::bounds(count, confidence);
  }

  friend bool operator==(const small_set& a, const small_set& b) noexcept {
    bool same = a.count == b.count;
    a.table.for_each([&](auto entry) { same = same && b.table.match(entry).bits == entry.bits; });
    return same;
  }
};

/// A set starts in its slot, moves through ever larger tables, and then becomes a real sketch. It
/// is always in the lowest tier that it fits. The sets of a tier are contiguous, and one that
/// leaves is replaced by the last (swap-and-pop), so there are no holes. `held_sketches` documents
/// the calls.
template <estimator Sketch>
  requires table_sketch<Sketch>
class small_sets {
  using rule = typename state_of<Sketch>::rule_type;
  using entry = sparse_entry<rule>;

  static constexpr unsigned sketch_tier = set_slot::sketch_tier;

  /// The most entries in each tier of tables. They are capped at the model's sparse limit, so a set
  /// that should be dense is never in a table.
  using tier_rooms = std::array<std::uint8_t, sketch_tier>;

  static tier_rooms rooms_for(const Sketch& model) noexcept {
    tier_rooms rooms{4, 8, 14, 28, 56};
    for (auto& room : rooms) {
      room = static_cast<std::uint8_t>(std::min<std::size_t>(room, access::state(model).limit()));
    }
    return rooms;
  }

  static unsigned tier_for(const tier_rooms& rooms, std::size_t entries) noexcept {
    unsigned tier = 0;
    while (tier < sketch_tier && rooms[tier] < entries) ++tier;
    return tier;
  }

 public:
  using allocator_type = allocator_for<Sketch>;

  class footprint {
   public:
    explicit footprint(const Sketch& model) noexcept : rooms_(rooms_for(model)), large_(model) {}

    void add(std::uint64_t heap_bytes, std::size_t entries) noexcept {
      const unsigned tier = tier_for(rooms_, entries);
      if (tier == sketch_tier) large_.add(heap_bytes, entries);
      if (tier != 0) ++sets_[tier];
      ++sets_[0];
    }

    [[nodiscard]] std::uint64_t bytes() const noexcept {
      std::uint64_t bytes = large_.bytes();
      for (unsigned tier = 0; tier <= sketch_tier; ++tier) {
        if (tier != sketch_tier) bytes += slot_array::bytes_for(sets_[tier] << tier);
        if (tier != 0) bytes += owner_array::bytes_for(sets_[tier]);
      }
      return bytes;
    }

   private:
    tier_rooms rooms_;
    std::array<std::uint64_t, sketch_tier + 1> sets_{};
    typename held_sketches<Sketch>::footprint large_;
  };

  explicit small_sets(Sketch model)
      : large_(std::move(model)),
        set_slots_(for_each_tier([this](unsigned) { return slot_array(get_allocator()); })),
        owners_(for_each_tier([this](unsigned) { return owner_array(get_allocator()); })),
        rooms_(rooms_for(large_.model())) {}

  small_sets(const small_sets& other, const allocator_type& source)
      : large_(other.large_, source),
        set_slots_(
            for_each_tier([&](unsigned i) { return slot_array(other.set_slots_[i], source); })),
        owners_(for_each_tier([&](unsigned i) { return owner_array(other.owners_[i], source); })),
        rooms_(other.rooms_) {
    for (key_number i = 0; i < large_.size(); ++i)
      note_registers(set_slots_[0][owners_of(sketch_tier)[i]]);
  }

  [[nodiscard]] const Sketch& model() const noexcept { return large_.model(); }
  [[nodiscard]] Sketch new_sketch() const { return large_.new_sketch(); }
  [[nodiscard]] allocator_type get_allocator() const noexcept { return large_.get_allocator(); }
  [[nodiscard]] key_number size() const noexcept {
    return static_cast<key_number>(set_slots_[0].size());
  }

  [[nodiscard]] std::size_t allocated_bytes() const {
    std::size_t bytes = large_.allocated_bytes();
    for (const auto& tier : set_slots_) bytes += tier.allocated_bytes();
    for (const auto& owners : owners_) bytes += owners.allocated_bytes();
    return bytes;
  }

  /// The set is a `small_set` or a sketch.
  template <class Call>
  [[nodiscard]] auto read(key_number number, Call call) const {
    const set_slot& slot = set_slots_[0][number];
    if (slot.tier() == sketch_tier) return call(large_[slot.position()]);
    return call(small_set<rule>{table_of(slot), slot.count()});
  }

  static constexpr bool counts_as_key(key_number /*number*/) noexcept { return true; }

  void resize(key_number count) {
    while (size() < count) {
      set_slots_[0].extend(std::min<std::size_t>(
          count - size(), slot_array::chunk_size - size() % slot_array::chunk_size));
    }
  }

  void erase(key_number number) noexcept {
    leave_tier(set_slots_[0][number]);
    if (const set_slot& last = set_slots_[0].back(); number + 1 != size() && last.tier() != 0) {
      owners_of(last.tier())[last.position()] = number;
    }
    set_slots_[0].replace_by_last(number);
  }

  void shrink_to_fit() {
    large_.shrink_to_fit();
    for (auto& tier : set_slots_) tier.shrink_to_fit();
    for (auto& owners : owners_) owners.shrink_to_fit();
  }

  void prefetch(std::span<const key_number> numbers) const noexcept {
    if (size() <= cached_slots) return;
    const slot_batch batch(set_slots_[0], numbers);
    const row_set sketches = batch.rows(sketch_tier, set_slot::dense_stage);
    sketches.for_each([&](std::size_t row) { simd::prefetch(&large_[batch[row].position()]); });
    batch.rows(1, set_slot::table_tiers).for_each([&](std::size_t row) {
      simd::prefetch_start(table_of(batch[row]).bytes());
    });
    sketches.for_each([&](std::size_t row) {
      const auto& state = access::state(large_[batch[row].position()]);
      if (!state.dense()) simd::prefetch_start(state.table().bytes());
    });
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE void add(key_number number, std::uint64_t hash) {
    set_slot& slot = set_slots_[0][number];
    const unsigned stage = slot.stage();
    if (stage < sketch_tier) {
      if (!offer(slot, stage, entry::of(hash))) [[unlikely]]
        grow_and_add(number, hash);
    } else if (stage == sketch_tier) {
      access::state(large_[slot.position()]).insert(hash);
      note_registers(slot);
    } else {
      offer_hash_at(slot.registers(), access::state(model()).rule(), hash);
    }
  }

  void add(std::span<const key_number> numbers, const std::uint64_t* hashes) {
    if constexpr (std::same_as<rule, exa_rule>) {
      if (add_if_all_dense(numbers, hashes)) return;
    }
    simd::run<simd::narrow>([this, numbers, hashes](auto) { add_batch(numbers, hashes); });
  }

  /// Adds many rows of one key.
  CARDINALITY_DETAIL_NOINLINE void add_run(key_number number,
                                           std::span<const std::uint64_t> hashes) {
    set_slot& slot = set_slots_[0][number];
    for (; !hashes.empty() && slot.tier() != sketch_tier; hashes = hashes.subspan(1))
      add(number, hashes[0]);
    if (hashes.empty()) return;
    auto& state = access::state(large_[slot.position()]);
    for (const std::uint64_t hash : hashes.first(std::min<std::size_t>(hashes.size(), 128)))
      simd::prefetch(state.place_of(hash));
    state.insert_all(hashes);
    note_registers(slot);
  }

  void merge(key_number number, const small_set<rule>& other) {
    merge_entries(number, other.table);
  }

  void merge(key_number number, const Sketch& other) {
    if (!other.dense()) return merge_entries(number, access::state(other).table());
    write(number, [&other](Sketch& ours) { ours.merge(other); });
  }

  /// Inserts entries with distinct keys.
  template <class Entries>
  void merge_entries(key_number number, const Entries& entries) {
    set_slot& slot = set_slots_[0][number];
    unsigned tier = slot.tier();
    if (tier != sketch_tier) {
      std::size_t total = slot.count();
      entries.for_each([&total, is_empty = total == 0, ours = table_of(slot)](entry each) {
        total += is_empty || ours.match(each).bits == 0 ? 1U : 0U;
      });
      tier = tier_for(rooms_, total);
    }
    if (tier == sketch_tier) {
      return write(number,
                   [&entries](Sketch& ours) { access::state(ours).merge_entries(entries); });
    }
    if (tier != slot.tier()) move_to_table(number, tier);
    entries.for_each([&](entry each) { offer(slot, tier, each); });
  }

  /// Calls `call` with the key's set as a whole sketch, which must end up too large for any table.
  template <class Call>
  void write(key_number number, Call call) {
    set_slot& slot = set_slots_[0][number];
    if (slot.tier() == sketch_tier) {
      call(large_[slot.position()]);
    } else {
      Sketch sketch = new_sketch();
      access::state(sketch).merge_entries(table_of(slot));
      call(sketch);
      owners_of(sketch_tier).make_room(1);
      large_.push_back(std::move(sketch));
      enter_tier(number, sketch_tier);
    }
    note_registers(slot);
  }

 private:
  using slot_array = chunked_array<set_slot, allocator_type>;
  using owner_array = chunked_array<key_number, allocator_type>;

  /// Up to this many whole sets, or their slots, are likely to be in the cache already.
  static constexpr key_number cached_sets = 32;
  static constexpr key_number cached_slots = 8192;

  template <class Make>
  static auto for_each_tier(Make make) {
    // If an element of a braced list throws, GCC 11 does not destroy those before it.
    const auto gather = [](auto... made) { return std::array{std::move(made)...}; };
    return gather(make(0), make(1), make(2), make(3), make(4));
  }

  [[nodiscard]] owner_array& owners_of(unsigned tier) noexcept { return owners_[tier - 1]; }

  [[nodiscard]] const set_slot& first_slot_of(const set_slot& slot) const noexcept {
    const unsigned tier = slot.tier();
    return tier == 0 ? slot : set_slots_[tier][std::size_t{slot.position()} << tier];
  }

  [[nodiscard]] sparse_table<rule> table_of(const set_slot& slot) const noexcept {
    return sparse_table<rule>(bytes_at(&first_slot_of(slot), sizeof slot << slot.tier()));
  }

  /// Inserts an entry, unless it is new and the set's tier has no room for it.
  CARDINALITY_DETAIL_ALWAYS_INLINE bool offer(set_slot& slot, unsigned tier, entry each) noexcept {
    if (tier == 0) return offer_to_list<1>(&slot, each, rooms_[0]) != 0;
    set_slot* const first = &set_slots_[tier][std::size_t{slot.position()} << tier];
    std::uint32_t count = slot.table_count();
    if (tier == 1) {
      const unsigned length = offer_to_list<2>(first, each, rooms_[1]);
      slot.set_table_count(std::max<std::uint32_t>(count, length));
      return length != 0;
    }
    const sparse_table<rule, std::byte> table(writable_bytes_at(first, sizeof slot << tier));
    const bool taken = table.offer(each, count, rooms_[tier]);
    slot.set_table_count(count);
    return taken;
  }

  /// Inserts into a short list, and returns 1 + the entry's position, or 0 if there is no `room`.
  /// The search is branchless, since whether the entry is new cannot be predicted.
  template <unsigned Slots>
  CARDINALITY_DETAIL_ALWAYS_INLINE static unsigned offer_to_list(set_slot* first, entry each,
                                                                 unsigned room) noexcept {
    auto* const list = reinterpret_cast<std::byte*>(first);
    unsigned fitting = 1U << 4 * Slots;
    for (std::size_t i = 0; i < Slots; ++i) {
      fitting |= simd::native::zero_or_alike<entry::ignored_bits>(list + 16 * i, each.bits)
                 << 4 * i;
    }
    const auto slot = static_cast<unsigned>(std::countr_zero(fitting));
    if (slot >= room) return 0;
    std::byte* const place = list + std::size_t{4} * slot;
    store_little(
        place, std::max<std::uint64_t>(entry::is_token ? 0 : load_little(place, 4), each.bits), 4);
    return slot + 1;
  }

  CARDINALITY_DETAIL_NOINLINE void grow_and_add(key_number number, std::uint64_t hash) {
    const unsigned tier = tier_for(rooms_, set_slots_[0][number].count() + std::size_t{1});
    if (tier == sketch_tier) return write(number, [hash](Sketch& ours) { ours.add_hash(hash); });
    move_to_table(number, tier);
    offer(set_slots_[0][number], tier, entry::of(hash));
  }

  void move_to_table(key_number number, unsigned tier) {
    owners_of(tier).make_room(1);
    set_slots_[tier].extend(std::size_t{1} << tier);
    const auto memory = writable_bytes_at(&set_slots_[tier][owners_of(tier).size() << tier],
                                          sizeof(set_slot) << tier);
    const set_slot& slot = set_slots_[0][number];
    if (tier == 1) {
      std::memcpy(memory.data(), &slot, sizeof slot);
    } else {
      table_of(slot).for_each(
          [grown = sparse_table<rule, std::byte>(memory)](entry each) { grown.add_new(each); });
    }
    enter_tier(number, tier);
  }

  /// Points a key at the set that was just appended to `tier`. The tier's array of owners must have
  /// room for one more.
  void enter_tier(key_number number, unsigned tier) noexcept {
    set_slot& slot = set_slots_[0][number];
    leave_tier(slot);
    slot.point_to(tier, static_cast<std::uint32_t>(owners_of(tier).size()));
    owners_of(tier).emplace_back(number);
  }

  void leave_tier(const set_slot& slot) noexcept {
    const unsigned tier = slot.tier();
    if (tier == 0) return;
    const std::uint32_t position = slot.position();
    if (tier == sketch_tier) {
      large_.erase(position);
    } else {
      for (std::size_t i = std::size_t{1} << tier; i-- > 0;) {
        set_slots_[tier].replace_by_last((std::size_t{position} << tier) + i);
      }
    }
    set_slots_[0][owners_of(tier).back()].set_position(position);
    owners_of(tier).replace_by_last(position);
  }

  void note_registers([[maybe_unused]] set_slot& slot) noexcept {
    // The address must stay valid, and a growing vector copies elements whose move may throw.
    using storage = std::remove_reference_t<decltype(access::state(large_[0]).storage())>;
    if constexpr (private_heap_storage<storage> && !six_bit_storage<storage> &&
                  std::is_nothrow_move_constructible_v<Sketch>) {
      auto& state = access::state(large_[slot.position()]);
      if (state.dense()) slot.set_registers(memory_of(state.storage()).data());
    }
  }

  CARDINALITY_DETAIL_ALWAYS_INLINE void add_batch(std::span<const key_number> numbers,
                                                  const std::uint64_t* hashes) {
    const slot_batch batch(set_slots_[0], numbers);
    const row_set dense = batch.rows(set_slot::dense_stage, set_slot::dense_stage);
    if (size() > cached_sets) prefetch_places(batch, dense, hashes);

    // Rows of dense sets cannot fail, so they go last. If another row throws, only the dense rows
    // before it are added.
    const auto add_dense_before = [&, by = access::state(model()).rule()](std::size_t end) {
      dense.for_each([&](std::size_t row) {
        if (row < end) offer_hash_at(batch[row].registers(), by, hashes[row]);
      });
    };
    std::size_t reached = 0;
    attempt_or_undo(
        [&] {
          batch.rows(0, sketch_tier).for_each([&](std::size_t row) {
            reached = row;
            add(numbers[row], hashes[row]);
          });
        },
        [&] { add_dense_before(reached); });
    add_dense_before(numbers.size());
  }

  /// If every row's set has registers, adds the rows with SIMD and returns true.
  CARDINALITY_DETAIL_FLATTEN bool add_if_all_dense(std::span<const key_number> numbers,
                                                   const std::uint64_t* hashes) noexcept {
    std::array<std::byte*, batch_size> registers;
    for (std::size_t row = 0; row < numbers.size(); ++row) {
      const set_slot& slot = set_slots_[0][numbers[row]];
      if (!slot.has_registers()) return false;
      registers[row] = slot.registers();
    }
    const auto registers_of = [all = registers.data()](std::size_t row) { return all[row]; };
    offer_exa_hashes(access::state(model()).rule(), registers_of, {hashes, numbers.size()});
    return true;
  }

  /// Prefetches the memory that each row will change.
  CARDINALITY_DETAIL_ALWAYS_INLINE void prefetch_places(
      const slot_batch& batch, const row_set& dense, const std::uint64_t* hashes) const noexcept {
    const row_set sketches = batch.rows(sketch_tier, sketch_tier);
    sketches.for_each([&](std::size_t row) { simd::prefetch(&large_[batch[row].position()]); });
    batch.rows(1, set_slot::table_tiers).for_each([&](std::size_t row) {
      simd::prefetch(table_of(batch[row]).place_of(entry::of(hashes[row])));
    });
    sketches.for_each([&](std::size_t row) {
      simd::prefetch(access::place_of(large_[batch[row].position()], hashes[row]));
    });
    dense.for_each([&, by = access::state(model()).rule()](std::size_t row) {
      constexpr std::size_t bits = std::max<std::size_t>(rule::register_bits, 8);
      simd::prefetch(batch[row].registers() + by.index_of(hashes[row]) * bits / 8);
    });
  }

  held_sketches<Sketch> large_;
  std::array<slot_array, sketch_tier>
      set_slots_;  ///< Those of the keys, and the tables of each tier.
  std::array<owner_array, sketch_tier> owners_;  ///< The key of each set, for the tiers from 1.
  tier_rooms rooms_;
};

/// How a map holds the sketches of this type.
template <class Sketch>
struct sets_for : std::type_identity<held_sketches<Sketch>> {};

template <table_sketch Sketch>
struct sets_for<Sketch> : std::type_identity<small_sets<Sketch>> {};

}  // namespace cardinality::detail
