#pragma once

// The library's format, for each estimator and through each adaptor.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/estimators/set_union.hpp>
#include <cardinality/io/detail/format.hpp>
#include <cardinality/io/detail/frame.hpp>
#include <cardinality/io/detail/payloads.hpp>

namespace cardinality::detail {

template <class Sketch>
concept own_estimator = portable_hasher<typename Sketch::hasher_type> &&
                        requires { sizeof(payload<state_of<Sketch>>); };

template <class Sketch>
concept borrowing_sketch = adopting_storage<typename state_of<Sketch>::storage_type>;

static_assert(std::ranges::is_permutation(stored_kinds, every_sketch<default_hasher>::names));

/// Reads a frame that fills `bytes`, and returns `use(stored_sketch)`.
template <class Use>
fault with_stored_sketch(std::span<const std::byte> bytes, Use use) {
  byte_reader in(bytes);
  const stored_sketch stored = read_frame(in, bytes);
  if (auto refusal = in.finish()) return refusal;
  return use(stored);
}

template <own_estimator Sketch>
struct format<Sketch> {
  using hasher_type = typename Sketch::hasher_type;

  static std::size_t size(const Sketch& sketch, encoding how) {
    byte_writer measure;
    write_body(measure, sketch, how);
    return frame_size(measure.size());
  }

  static void write(std::span<std::byte> bytes, const Sketch& sketch, encoding how) {
    write_frame(bytes, [&](byte_writer& out) { write_body(out, sketch, how); });
  }

  template <class... Options>
  static fault read(std::span<const std::byte> bytes, std::optional<Sketch>& result,
                    const hasher_type& hash, Options&&... options) {
    return with_stored_sketch(bytes, [&](const stored_sketch& stored) {
      return load(stored, result, hash, std::forward<Options>(options)...);
    });
  }

  template <class... Options>
  static fault load(const stored_sketch& stored, std::optional<Sketch>& result,
                    const hasher_type& hash, Options&&... options) {
    if (auto refusal = check_header(stored.header, hash)) return refusal;

    // A small sketch is checked as it is filled. A large one is checked before it is allocated, and
    // one in the caller's memory before that is touched.
    const bool small = stored.header.size <= 18 && stored.header.option >> 20 == 0;
    if (!small || borrowing_sketch<Sketch>) {
      if (auto refusal = read_payload(stored, nullptr)) return refusal;
    }
    if constexpr (borrowing_sketch<Sketch> && sizeof...(Options) == 1) {
      const std::span<std::byte> memory(options...);
      const std::size_t needed = codec::register_count(stored.header);
      if (memory.size() >= needed) std::ranges::fill(memory.first(needed), std::byte{0});
    }
    result.emplace(
        codec::template make<Sketch>(stored.header, hash, std::forward<Options>(options)...));
    return read_payload(stored, &access::state(*result));
  }

  static auto options_of(const Sketch& sketch) {
    const auto& state = access::state(sketch);
    if constexpr (requires { state.get_allocator(); }) {
      return std::tuple(state.get_allocator());
    } else if constexpr (requires { state.storage().get_allocator(); }) {
      return std::tuple(state.storage().get_allocator());
    } else {
      return std::tuple();
    }
  }

  static fault merge(Sketch& sketch, std::span<const std::byte> bytes) {
    return with_stored_sketch(bytes, [&](const stored_sketch& stored) -> fault {
      if (auto refusal = check_header(stored.header, sketch.hash_function())) return refusal;
      if (auto refusal = codec::mismatch(access::state(sketch), stored.header)) return refusal;
      if (auto refusal = read_payload(stored, nullptr)) return refusal;
      return read_payload(stored, &access::state(sketch));
    });
  }

 private:
  using codec = payload<state_of<Sketch>>;

  static void write_body(byte_writer& out, const Sketch& sketch, encoding how) {
    write_header(
        out, {Sketch::name(), sketch.hash_function().identity(),
              static_cast<std::uint64_t>(size_of(sketch)), codec::option(access::state(sketch))});
    codec::write(out, access::state(sketch), how);
  }

  static fault check_header(const sketch_header& header, const hasher_type& hash) {
    if (header.name != Sketch::name()) return kind_mismatch(Sketch::name(), header.name);
    byte_reader judge({});
    judge.refuse(hasher_mismatch(hash.identity(), header.hasher));
    codec::check(judge, header);
    return judge.finish();
  }

  static fault read_payload(const stored_sketch& stored, state_of<Sketch>* target) {
    byte_reader in(stored.payload);
    codec::read(in, stored.header, target);
    return in.finish();
  }
};

template <portable_hasher Hasher>
struct format<basic_any_estimator<Hasher>> {
  using any = basic_any_estimator<Hasher>;

  static std::size_t size(const any& sketch, encoding how) {
    return access::read(
        sketch, [how]<class Held>(const Held& held) { return format<Held>::size(held, how); });
  }

  static void write(std::span<std::byte> bytes, const any& sketch, encoding how) {
    access::read(sketch,
                 [=]<class Held>(const Held& held) { format<Held>::write(bytes, held, how); });
  }

  static fault read(std::span<const std::byte> bytes, std::optional<any>& result,
                    const Hasher& hash) {
    return with_stored_sketch(bytes, [&](const stored_sketch& stored) {
      fault refusal;
      every_sketch<Hasher>::any([&]<class Held>(std::type_identity<Held>) {
        if (Held::name() != stored.header.name) return false;
        std::optional<Held> held;
        refusal = format<Held>::load(stored, held, hash);
        if (held) result.emplace(std::move(*held));
        return true;
      });
      return refusal;
    });
  }

  static std::tuple<> options_of(const any& /*sketch*/) noexcept { return {}; }

  static fault merge(any& sketch, std::span<const std::byte> bytes) {
    return access::write(sketch, [bytes]<class Held>(Held& held) {
      if constexpr (estimator<Held>) {
        return format<Held>::merge(held, bytes);
      } else {
        return fault(unmergeable(Held::name()));
      }
    });
  }
};

}  // namespace cardinality::detail
