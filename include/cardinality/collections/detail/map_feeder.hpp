#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <ranges>
#include <span>
#include <type_traits>
#include <utility>

#include <cardinality/collections/detail/key_sources.hpp>
#include <cardinality/collections/detail/key_table.hpp>
#include <cardinality/collections/map_key.hpp>
#include <cardinality/columns/detail/columns.hpp>
#include <cardinality/columns/detail/hash_rows.hpp>
#include <cardinality/columns/detail/rows.hpp>
#include <cardinality/detail/attributes.hpp>
#include <cardinality/detail/fault.hpp>
#include <cardinality/simd/hints.hpp>

namespace cardinality::detail {

template <class R, class Key>
concept key_column_for = dynamic_column<R> || has_member_columns<R, Key> ||
                         (std::ranges::forward_range<R> && key_for<key_in<R>, Key>);

/// Whether keys that are read as `Reference` live long enough to be packed a batch at a time. A
/// packed text may borrow its bytes, and so must not come from a temporary.
template <class Reference, class Key>
concept lasting_key = !text_key<Key> || std::is_lvalue_reference_v<Reference> ||
                      std::is_pointer_v<std::remove_cvref_t<Reference>> ||
                      std::ranges::borrowed_range<std::remove_cvref_t<Reference>>;

/// Feeds a column of keys and a column of items to `take(packed keys, hashes)`, a batch of rows at
/// a time. It checks all keys before the first batch.
template <map_key Key, hasher Hasher, class Take>
class map_feeder {
 public:
  map_feeder(const Hasher& hash, Take take) : hash_(hash), take_(std::move(take)) {}

  template <key_column_for<Key> Keys, item_column Items>
  void add(Keys& keys, Items& items, std::size_t rows) {
    if constexpr (full_keys<Keys> && full_items<Items>) {
      add_all(std::ranges::begin(keys), std::ranges::begin(items), rows);
    } else {
      add_valid(detail::rows_in<nullable_keys<Keys>>(keys, rows),
                detail::rows_in<nullable_items<Items>>(items, rows), [](selection /*rows*/) {});
    }
  }

  /// Feeds the rows that are not NULL, with keys from a key source. Before each batch it calls
  /// `announce(selection)` with that batch's rows.
  template <class Keys, row_source Items, std::invocable<selection> Announce>
    requires written_keys<Keys, Key>
  void add_valid(const Keys& keys, const Items& items, Announce announce) {
    const auto source = key_source_of(keys, std::type_identity<Key>());
    key_batch written;
    if (source.may_refuse()) {
      detail::for_each_selection<batch_size>([&](selection rows) { written.write(source, rows); },
                                             source, items);
    }
    const auto add_some = [&](selection rows) {
      announce(rows);
      written.write(source, rows);
      add_written(written, hashed(items, rows).data(), rows.size());
    };
    detail::for_each_selection<batch_size>(add_some, source, items);
  }

  /// Feeds the rows that are not NULL, with keys that are read one by one.
  template <row_source Keys, row_source Items, std::invocable<selection> Announce>
    requires(!written_keys<Keys, Key>)
  void add_valid(const Keys& keys, const Items& items, Announce announce) {
    keys.visit([&]<class Read>([[maybe_unused]] Read read) {
      if constexpr (key_for<value_read_by<Read>, Key>) {
        this->add_read(keys, read, items, announce);
      } else {
        detail::refuse_type(keys, text_key<Key> || array_key<Key>
                                      ? "the keys of a map of texts or bytes"
                                      : "the keys of a map of integers");
      }
    });
  }

 private:
  using rules = key_rules<Key>;
  using hash_batch = std::array<std::uint64_t, batch_size>;

  template <std::forward_iterator KeyAt, std::input_iterator ItemAt>
  void add_all(KeyAt key, ItemAt value, std::size_t rows) {
    using like = std::iter_value_t<KeyAt>;
    if constexpr (!rules::template always_fits<like>)
      refuse_if_below(
          detail::count_while(key, rows, [](const like& each) { return rules::fits(each); }), rows);
    hash_batch hashes;
    for (std::size_t count = 0; rows > 0; rows -= count) {
      count = std::min<std::size_t>(rows, batch_size);
      value = detail::hash_next<simd::narrow>(hash_, std::move(value), {hashes.data(), count});
      key = add_hashed(std::move(key), {hashes.data(), count});
    }
  }

  template <row_source Keys, class Read, row_source Items, class Announce>
  void add_read(const Keys& keys, Read read, const Items& items, Announce& announce) {
    if constexpr (!rules::template always_fits<value_read_by<Read>>) {
      const auto fits = [&read](std::size_t row) { return rules::fits(read(row)); };
      refuse_if_below(detail::first_failing(keys, items, fits), keys.size());
    }
    const auto add_some = [&](selection rows) {
      announce(rows);
      const hash_batch hashes = hashed(items, rows);
      const auto some_keys = rows | std::views::transform(read);
      add_hashed(some_keys.begin(), {hashes.data(), rows.size()});
    };
    detail::for_each_selection<batch_size>(add_some, keys, items);
  }

  template <row_source Items>
  [[nodiscard]] hash_batch hashed(const Items& items, selection rows) const {
    hash_batch hashes;
    detail::hash_rows(hash_, items, rows, hashes.data());
    return hashes;
  }

  static void refuse_if_below(std::size_t unfit_row, std::size_t rows) {
    if (unfit_row < rows) refuse_key_in(unfit_row);
  }

  void add_written(const key_batch& written, const std::uint64_t* hashes, std::size_t count) {
    std::array<typename rules::packed, batch_size> batch;
    for (std::size_t row = 0; row < count; ++row) batch[row] = rules::from_bytes(written[row]);
    add_packed({batch.data(), count}, hashes);
  }

  /// Takes a key for each hash, and returns the position after them.
  template <std::forward_iterator KeyAt>
  KeyAt add_hashed(KeyAt key, std::span<const std::uint64_t> hashes) {
    using like = std::iter_value_t<KeyAt>;
    if constexpr (tuple_key<Key>) {
      key_batch written;
      for (key_writer* const out : written.start(hashes.size())) {
        rules::append_members(*out, static_cast<const like&>(*key));
        ++key;
      }
      add_written(written, hashes.data(), hashes.size());
    } else if constexpr (std::contiguous_iterator<KeyAt> && std::integral<like> &&
                         std::same_as<like, typename rules::packed>) {
      simd::prefetch_ahead(reinterpret_cast<const std::byte*>(std::to_address(key)),
                           hashes.size() * sizeof(like));
      add_packed({std::to_address(key), hashes.size()}, hashes.data());
      key += std::ssize(hashes);
    } else if constexpr (lasting_key<std::iter_reference_t<KeyAt>, Key>) {
      std::array<typename rules::packed, batch_size> batch;
      for (std::size_t row = 0; row < hashes.size(); ++row, ++key) {
        if constexpr (std::contiguous_iterator<KeyAt>) simd::prefetch_ahead(std::to_address(key));
        batch[row] = rules::pack(static_cast<const like&>(*key));
      }
      add_packed({batch.data(), hashes.size()}, hashes.data());
    } else {
      const auto add_one = [this](const typename rules::packed& packed, const std::uint64_t& hash) {
        add_packed({&packed, 1}, &hash);
      };
      for (const std::uint64_t& hash : hashes) {
        add_one(rules::pack(static_cast<const like&>(*key)), hash);
        ++key;
      }
    }
    return key;
  }

  CARDINALITY_DETAIL_NOINLINE void add_packed(std::span<const typename rules::packed> keys,
                                              const std::uint64_t* hashes) {
    take_(keys, hashes);
  }

  const Hasher& hash_;
  Take take_;
};

}  // namespace cardinality::detail
