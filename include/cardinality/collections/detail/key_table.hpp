#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <utility>

#include <cardinality/collections/map_key.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/secret_salt.hpp>
#include <cardinality/simd/hints.hpp>
#include <cardinality/simd/instruction_set.hpp>
#include <cardinality/storage/chunked_array.hpp>
#include <cardinality/storage/heap_array.hpp>
#include <cardinality/storage/line_allocator.hpp>

namespace cardinality::detail {

/// Keys are numbered from 0, with no gaps.
using key_number = std::uint32_t;

inline constexpr key_number no_key = ~key_number{0};
inline constexpr std::size_t most_keys = std::size_t{1} << (sizeof(std::size_t) > 4 ? 31 : 27);

/// How many rows go through each step together, so that their cache misses overlap.
inline constexpr std::size_t batch_size = 256;

/// The keys of a map in the order of their numbers, and a hash index from a key to its number, with
/// linear probing. A used slot holds 1 + the number in its low bits, and a tag from the key's hash
/// in the others.
template <map_key Key, allocator Allocator>
class key_table {
  using rules = key_rules<Key>;

 public:
  using packed = typename rules::packed;

  /// What `allocated_bytes()` is after `keys` insertions into an empty table, not counting long
  /// texts.
  static constexpr std::uint64_t bytes_for(std::size_t keys) noexcept {
    return chunked_array<packed, Allocator>::bytes_for(keys) + 4 * std::uint64_t{length_for(keys)};
  }

  /// The heap bytes of a long text, which `bytes_for` leaves out.
  static std::size_t far_bytes_of([[maybe_unused]] const packed& key) noexcept {
    if constexpr (std::same_as<packed, packed_text>) return key.far_bytes().size();
    return 0;
  }

  explicit key_table(const Allocator& source)
      : keys_(source), index_(0, source), salt_(secret_salt(this)) {}

  key_table(const key_table& other, const Allocator& source) : key_table(source) {
    for (key_number number = 0; number < other.size(); ++number) append(other[number]);
    reconstruct(index_, {other.index_, source});
    salt_ = other.salt_;
  }

  key_table(key_table&& other) noexcept
      : keys_(std::move(other.keys_)),
        index_(std::move(other.index_)),
        salt_(other.salt_),
        far_bytes_(std::exchange(other.far_bytes_, 0)) {}

  key_table(const key_table&) = delete;
  key_table& operator=(const key_table&) = delete;
  key_table& operator=(key_table&&) = delete;

  ~key_table() {
    for (key_number number = 0; far_bytes_ > 0; ++number) release(keys_[number]);
  }

  [[nodiscard]] key_number size() const noexcept { return static_cast<key_number>(keys_.size()); }
  [[nodiscard]] const packed& operator[](key_number number) const noexcept { return keys_[number]; }

  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    return keys_.allocated_bytes() + index_.allocated_bytes() + far_bytes_;
  }

  /// The bytes that are stored for a key.
  [[nodiscard]] auto bytes_at(key_number number) const noexcept {
    return rules::bytes(keys_[number]);
  }

  /// The key that has these stored bytes. It may borrow them.
  static packed from_bytes(std::span<const std::byte> stored) noexcept {
    return rules::from_bytes(stored);
  }

  void prefetch(key_number number) const noexcept { simd::prefetch(&keys_[number]); }

  /// Prefetches the slot of the index at which the search for a key starts.
  void prefetch_slot(key_number number) const noexcept {
    simd::prefetch(&index_[home(rules::hash(keys_[number], salt_))]);
  }

  /// Whether one key comes before another.
  [[nodiscard]] bool before(key_number a, key_number b) const noexcept {
    return sorts_before(bytes_at(a), bytes_at(b));
  }

  /// The number of a key, or else `no_key`.
  [[nodiscard]] key_number find(const packed& key) const noexcept {
    return size() == 0 ? no_key : number_in(index_[slot_for(key, rules::hash(key, salt_))]);
  }

  /// The number of a key. A new key is inserted, and gets the next number.
  key_number insert(const packed& key) { return insert(key, rules::hash(key, salt_)); }

  /// Does `insert` for a batch of keys, and writes their numbers to `numbers`.
  CARDINALITY_DETAIL_FLATTEN void insert_all(std::span<const packed> keys, key_number* numbers) {
    if (keys.empty()) return;
    if (size() == 0) insert_out_of_line(keys[0], rules::hash(keys[0], salt_));
    // Each step has a loop of its own, so that the cache misses of many rows overlap.
    std::array<std::uint64_t, batch_size> hashes;
    if (size() <= few_keys) {
      for (std::size_t row = 0; row < keys.size(); ++row)
        hashes[row] = rules::hash(keys[row], salt_);
      insert_among_few(keys, hashes.data(), numbers);
      return;
    }
    for (std::size_t row = 0; row < keys.size(); ++row) {
      hashes[row] = rules::hash(keys[row], salt_);
      simd::prefetch(&index_[home(hashes[row])]);
    }
    for (std::size_t row = 0; row < keys.size(); ++row) {
      numbers[row] = likely_number(hashes[row]);
      simd::prefetch(&keys_[numbers[row]]);
    }
    for (std::size_t row = 0; row < keys.size(); ++row) {
      if (keys_[numbers[row]] != keys[row])
        numbers[row] = insert_out_of_line(keys[row], hashes[row]);
    }
  }

  /// Removes a key by swap-and-pop: the last key takes its number.
  void erase(key_number number) noexcept {
    vacate(slot_of(number));
    if (const key_number last = size() - 1; number != last) index_[slot_of(last)] -= last - number;
    release(keys_[number]);
    keys_.replace_by_last(number);
  }

  /// Erases each key for which `goes(number)` is true, from the last to the first. It rebuilds the
  /// index, which is faster than many single deletions. `goes` must not throw.
  template <std::predicate<key_number> Goes>
  void erase_each(Goes goes) noexcept {
    const key_number before = size();
    for (key_number number = before; number-- > 0;) {
      if (!goes(number)) continue;
      release(keys_[number]);
      keys_.replace_by_last(number);
    }
    if (size() == before) return;
    std::ranges::fill(index_.view(), 0U);
    fill_index();
  }

  /// Shrinks the index to the length that the keys need, if it is over `times` times that long.
  void shrink_index(std::size_t times) {
    if (times * length_for(size()) < index_.size()) rebuild_index(length_for(size()));
  }

  void shrink_to_fit() {
    keys_.shrink_to_fit();
    shrink_index(1);
  }

 private:
  /// `likely_number` reads four slots at once, so the index ends in three that stay free.
  static constexpr std::size_t padding = 3;

  /// Up to this many keys are contiguous, and fill at most a quarter of the index.
  static constexpr std::size_t few_keys =
      std::min<std::size_t>(1024, chunked_array<packed, Allocator>::chunk_size);

  /// The length of the index for `keys` keys. A small one is kept emptier, which costs little and
  /// spares probes.
  static constexpr std::size_t length_for(std::size_t keys) noexcept {
    const std::size_t roomy = std::min<std::size_t>(4 * keys, 4096);
    return keys == 0 ? 0
                     : std::bit_ceil(std::max<std::size_t>(roomy, keys + keys * 3 / 5)) + padding;
  }

  [[nodiscard]] std::uint32_t mask() const noexcept {
    return static_cast<std::uint32_t>(index_.size() - padding - 1);
  }
  [[nodiscard]] std::size_t home(std::uint64_t hash) const noexcept {
    return static_cast<std::uint32_t>(hash) & mask();
  }
  [[nodiscard]] std::uint32_t tag(std::uint64_t hash) const noexcept {
    return static_cast<std::uint32_t>(hash >> 32) & ~mask();
  }
  [[nodiscard]] key_number number_in(std::uint32_t slot) const noexcept {
    return (slot & mask()) - 1;
  }

  /// The slot of a key, or else the free one where it belongs.
  [[nodiscard]] std::size_t slot_for(const packed& key, std::uint64_t hash) const noexcept {
    for (std::size_t at = home(hash);; at = (at + 1) & mask()) {
      const std::uint32_t slot = index_[at];
      if (slot == 0 || ((slot & ~mask()) == tag(hash) && keys_[number_in(slot)] == key)) return at;
    }
  }

  [[nodiscard]] std::size_t slot_of(key_number number) const noexcept {
    return slot_for(keys_[number], rules::hash(keys_[number], salt_));
  }

  /// A branchless guess at the number of the key with this hash. It is always a valid number, and
  /// nearly always the right one if the key is present.
  [[nodiscard]] key_number likely_number(std::uint64_t hash) const noexcept {
    const std::uint32_t* const four = &index_[home(hash)];
    const unsigned fitting =
        simd::native::zero_or_alike<26>(reinterpret_cast<const std::byte*>(four), tag(hash));
    return std::max<std::uint32_t>(four[std::countr_zero(fitting | 8)] & mask(), 1) - 1;
  }

  /// With few keys, nearly every key is in its home slot or the next, and the choice between the
  /// two is branchless.
  void insert_among_few(std::span<const packed> keys, const std::uint64_t* hashes,
                        key_number* numbers) {
    const packed* const known = &keys_[0];
    std::array<std::uint32_t, batch_size> missed;
    std::size_t misses = 0;
    for (std::size_t row = 0; row < keys.size(); ++row) {
      const std::uint32_t first = index_[home(hashes[row])];
      const std::uint32_t second = index_[home(hashes[row]) + 1];
      const bool tag_fits = (first ^ static_cast<std::uint32_t>(hashes[row] >> 32)) <= mask();
      const std::uint32_t slot = (tag_fits ? first : second) & mask();
      numbers[row] = slot - (slot != 0 ? 1 : 0);
      missed[misses] = static_cast<std::uint32_t>(row);
      misses += known[numbers[row]] != keys[row] ? 1U : 0U;
    }
    for (const std::uint32_t row : std::span(missed).first(misses))
      numbers[row] = insert_out_of_line(keys[row], hashes[row]);
  }

  key_number insert(const packed& key, std::uint64_t hash) {
    std::size_t at = 0;
    if (index_.size() > 0) {
      at = slot_for(key, hash);
      if (index_[at] != 0) return number_in(index_[at]);
    }
    if (const std::size_t length = length_for(size() + std::size_t{1}); length > index_.size()) {
      rebuild_index(length);
      at = slot_for(key, hash);
    }
    append(key);
    index_[at] = tag(hash) | size();
    return size() - 1;
  }

  CARDINALITY_DETAIL_FLATTEN key_number insert_out_of_line(const packed& key, std::uint64_t hash) {
    return insert(key, hash);
  }

  void append(packed key) {
    if (size() == most_keys) fail(errc::limit_exceeded, "a map holds at most ", most_keys, " keys");
    keys_.make_room(1);
    if constexpr (std::same_as<packed, packed_text>) {
      if (const auto text = key.far_bytes(); !text.empty()) {
        std::byte* const copy = detail::allocate_bytes(keys_.get_allocator(), text.size());
        std::memcpy(copy, text.data(), text.size());
        key = packed({copy, text.size()});
        far_bytes_ += text.size();
      }
    }
    keys_.emplace_back(key);
  }

  void release([[maybe_unused]] const packed& key) noexcept {
    if constexpr (std::same_as<packed, packed_text>) {
      const auto text = key.far_bytes();
      if (text.empty()) return;
      detail::deallocate_bytes(keys_.get_allocator(), const_cast<std::byte&>(text[0]), text.size());
      far_bytes_ -= text.size();
    }
  }

  /// Backward-shift deletion: frees a slot, and moves back the later keys whose probes pass it.
  void vacate(std::size_t hole) noexcept {
    for (std::size_t at = (hole + 1) & mask(); index_[at] != 0; at = (at + 1) & mask()) {
      const std::size_t wanted = home(rules::hash(keys_[number_in(index_[at])], salt_));
      if (((at - wanted) & mask()) >= ((at - hole) & mask()))
        index_[std::exchange(hole, at)] = index_[at];
    }
    index_[hole] = 0;
  }

  void rebuild_index(std::size_t length) {
    reconstruct(index_, {length, keys_.get_allocator()});
    fill_index();
  }

  CARDINALITY_DETAIL_NOINLINE void fill_index() noexcept {
    std::array<std::uint64_t, batch_size> hashes;
    for (key_number first = 0; first < size(); first += batch_size) {
      const key_number count = std::min<key_number>(size() - first, batch_size);
      for (key_number i = 0; i < count; ++i) {
        hashes[i] = rules::hash(keys_[first + i], salt_);
        simd::prefetch(&index_[home(hashes[i])]);
      }
      for (key_number i = 0; i < count; ++i) {
        std::size_t at = home(hashes[i]);
        while (index_[at] != 0) at = (at + 1) & mask();
        index_[at] = tag(hashes[i]) | (first + i + 1);
      }
    }
  }

  chunked_array<packed, Allocator> keys_;
  heap_array<std::uint32_t, Allocator> index_;
  std::uint64_t salt_;
  std::size_t far_bytes_ = 0;
};

}  // namespace cardinality::detail
