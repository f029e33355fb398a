#pragma once

// The library's format, for each estimator.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/adaptors/detail/kinds.hpp>
#include <cardinality/estimators/detail/interface.hpp>
#include <cardinality/io/frame/frame.hpp>
#include <cardinality/io/payloads/adaptive.hpp>
#include <cardinality/io/payloads/bitmap.hpp>
#include <cardinality/io/payloads/martingale.hpp>
#include <cardinality/io/payloads/registers.hpp>
#include <cardinality/io/payloads/smallest_hashes.hpp>
#include <cardinality/io/payloads/sparse.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

template <class Sketch>
concept own_estimator = portable_hasher<typename Sketch::hasher_type> &&
                        requires { sizeof(payload<state_of<Sketch>>); };

template <class Sketch>
concept borrowing_sketch = adopting_storage<typename state_of<Sketch>::storage_type>;

/// Too large for the stack, and so deserialized in place.
template <class Sketch>
concept loaded_in_place =
    large_object<Sketch> && inline_storage<typename state_of<Sketch>::storage_type>;

template <class T>
concept uses_std_allocator = requires(const T& value) {
  { value.get_allocator() } -> std::same_as<std::allocator<std::byte>>;
};

/// Allocates with `std::allocator`, so its decoder may use the global heap too.
template <class Sketch>
concept on_global_heap = uses_std_allocator<state_of<Sketch>> ||
                         uses_std_allocator<typename state_of<Sketch>::storage_type>;

template <own_estimator Sketch>
struct format<Sketch> {
  using hasher_type = typename Sketch::hasher_type;

  template <encoding_choice How>
  static std::size_t size(const Sketch& sketch, How how) {
    return measure_frame([&](byte_writer& out) { write_body(out, sketch, how); });
  }

  template <encoding_choice How>
  static std::size_t write(std::span<std::byte> room, const Sketch& sketch, How how) {
    return write_frame(room, [&](byte_writer& out) { write_body(out, sketch, how); });
  }

  template <class... Options>
  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<Sketch>& result, const hasher_type& hash, Options&&... options) {
    stored_sketch stored;
    if (auto refusal = open(bytes, budget, hash, stored)) return refusal;
    return fill(result.emplace(empty_for(stored, hash, std::forward<Options>(options)...)), stored);
  }

  /// The same without a `std::optional`, which is slow to compile.
  template <class... Options>
  static Sketch read_or_fail(std::span<const std::byte> bytes, memory_budget budget,
                             const hasher_type& hash, Options&&... options) {
    stored_sketch stored;
    fail_on(open(bytes, budget, hash, stored));
    Sketch result = empty_for(stored, hash, std::forward<Options>(options)...);
    fail_on(fill(result, stored));
    return result;
  }

  /// Reading has three steps: `admit`, `empty_for` and `fill`. A small sketch's payload is checked
  /// while it is filled. That of a large sketch is checked here, before the sketch is allocated,
  /// and so is that of a sketch in the caller's memory, before that memory is touched.
  static fault admit(const stored_sketch& stored, memory_budget budget, const hasher_type& hash) {
    const bool cheap = stored.header.size <= 18 && stored.header.option >> 20 == 0;
    return cheap && !borrowing_sketch<Sketch> ? check_header(stored, budget, hash)
                                              : validate(stored, budget, hash);
  }

  template <class... Options>
  static Sketch empty_for(const stored_sketch& stored, const hasher_type& hash,
                          Options&&... options) {
    if constexpr (borrowing_sketch<Sketch> && sizeof...(Options) == 1) {
      const std::span<std::byte> memory(options...);
      const std::size_t needed = codec::register_count(stored.header);
      if (memory.size() >= needed) std::ranges::fill(memory.first(needed), std::byte{0});
    }
    return codec::template make<Sketch>(stored.header, hash, std::forward<Options>(options)...);
  }

  static fault fill(Sketch& empty, const stored_sketch& stored) {
    return read_payload(stored, &access::state(empty));
  }

  /// As `read`, with no second sketch.
  static fault overwrite(Sketch& sketch, std::span<const std::byte> bytes, memory_budget budget)
    requires loaded_in_place<Sketch>
  {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    if (auto refusal = validate(stored, budget, sketch.hash_function())) return refusal;
    codec::restart(access::state(sketch), stored.header);
    return fill(sketch, stored);
  }

  /// Why `read` would refuse it, if it would.
  static fault validate(const stored_sketch& stored, memory_budget budget,
                        const hasher_type& hash) {
    if (auto refusal = check_header(stored, budget, hash)) return refusal;
    return check_payload(stored);
  }

  static auto options_of(const Sketch& sketch) {
    const auto& state = access::state(sketch);
    if constexpr (has_allocator<state_of<Sketch>>) {
      return std::tuple(state.get_allocator());
    } else if constexpr (has_allocator<typename state_of<Sketch>::storage_type>) {
      return std::tuple(state.storage().get_allocator());
    } else {
      return std::tuple();
    }
  }

  static fault merge(Sketch& sketch, std::span<const std::byte> bytes, memory_budget budget) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    return merge(sketch, stored, budget);
  }

  static fault merge(Sketch& sketch, const stored_sketch& stored, memory_budget budget) {
    const sketch_header& header = stored.header;
    if (!kinds_combine(Sketch::name(), header.name))
      return kind_mismatch(Sketch::name(), header.name);
    if (auto refusal = check_fit(stored, budget, sketch.hash_function())) return refusal;
    if (auto refusal = codec::mismatch(access::state(sketch), header)) return refusal;
    auto* read = &codec::read;
    if constexpr (has_related_kind<state_of<Sketch>>) {
      if (header.name != Sketch::name()) read = &codec::read_related;
    }
    if constexpr (requires { codec::checks_first(stored); }) {
      if (header.name == Sketch::name() && codec::checks_first(stored))
        return read_payload(stored, &access::state(sketch));
    }
    if (auto refusal = check_payload(stored, read)) return refusal;
    return read_payload(stored, &access::state(sketch), read);
  }

 private:
  using codec = payload<state_of<Sketch>>;

  static fault open(std::span<const std::byte> bytes, memory_budget budget, const hasher_type& hash,
                    stored_sketch& stored) {
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    return admit(stored, budget, hash);
  }

  template <encoding_choice How>
  static void write_body(byte_writer& out, const Sketch& sketch, How how) {
    write_header(
        out, {Sketch::name(), sketch.hash_function().identity(),
              static_cast<std::uint64_t>(size_of(sketch)), codec::option(access::state(sketch))});
    codec::write(out, access::state(sketch), how);
  }

  static fault check_header(const stored_sketch& stored, memory_budget budget,
                            const hasher_type& hash) {
    if (stored.header.name != Sketch::name())
      return kind_mismatch(Sketch::name(), stored.header.name);
    return check_fit(stored, budget, hash);
  }

  static fault check_fit(const stored_sketch& stored, memory_budget budget,
                         const hasher_type& hash) {
    if (auto refusal = hasher_mismatch(hash.identity(), stored.header.hasher)) return refusal;
    if (auto refusal = codec::check_capacity(stored.header)) return refusal;
    return budget.refusal_of(codec::heap_bytes(stored));
  }

  /// The first of two passes.
  static fault check_payload(const stored_sketch& stored,
                             decltype(&codec::read) read = &codec::read) {
    stored.decoded.may_allocate = on_global_heap<Sketch>;
    return read_payload(stored, nullptr, read);
  }

  static fault read_payload(const stored_sketch& stored, state_of<Sketch>* target,
                            decltype(&codec::read) read = &codec::read) {
    byte_reader in = stored.payload_reader();
    read(in, stored.header, target);
    return in.finish();
  }
};

}  // namespace cardinality::detail
