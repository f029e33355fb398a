#pragma once

// The library's format for a `kmv_sample`, which is no estimator and so is never merged into.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <tuple>
#include <utility>

#include <cardinality/adaptors/detail/kinds.hpp>
#include <cardinality/estimators/kmv_sets.hpp>
#include <cardinality/io/frame/frame.hpp>
#include <cardinality/io/payloads/hash_list.hpp>
#include <cardinality/io/serializable.hpp>

namespace cardinality::detail {

template <portable_hasher Hasher, allocator Allocator>
struct format<kmv_sample<Hasher, Allocator>> {
  using sample = kmv_sample<Hasher, Allocator>;

  static std::size_t size(const sample& from, encoding how) {
    return measure_frame([&](byte_writer& out) { write_body(out, from, how); });
  }

  static std::size_t write(std::span<std::byte> room, const sample& from, encoding how) {
    return write_frame(room, [&](byte_writer& out) { write_body(out, from, how); });
  }

  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<sample>& result, const Hasher& hash,
                    const Allocator& memory = Allocator()) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    const sketch_header& header = stored.header;
    if (header.name != sample::name()) return kind_mismatch(sample::name(), header.name);
    if (auto refusal = hasher_mismatch(hash.identity(), header.hasher)) return refusal;
    if (auto refusal = budget.refusal_of(8 * header.size)) return refusal;

    byte_reader in = stored.payload_reader();
    in.expect(in.in_version_2(), "version 1 has no ", sample::name());
    std::optional<std::uint64_t> threshold;
    if (header.option == 1) threshold = in.little(8, "the threshold");
    const bool coded = read_list_form(in, "hash");
    if (!in.ok()) return in.first_fault();
    const stored_hashes hashes = read_hashes(in, header.size, coded);
    if (threshold) {
      const std::uint64_t highest = hashes.size() == 0 ? 0 : hashes[hashes.size() - 1];
      in.expect(highest < *threshold, "the threshold ", *threshold, " is not above ", highest);
    }
    if (auto refusal = in.finish()) return refusal;

    hash_sample<Allocator> loaded({{}, threshold}, memory);
    loaded.hashes.reserve(hashes.size());
    hashes.for_each([&loaded](std::uint64_t each) { loaded.hashes.push_back(each); });
    result.emplace(access::make<sample>(hash, std::move(loaded)));
    return {};
  }

  static std::tuple<Allocator> options_of(const sample& from) {
    return {access::state(from).get_allocator()};
  }

 private:
  static void write_body(byte_writer& out, const sample& from, encoding how) {
    const sample_view view = access::state(from).view();
    out.require_version(2);
    write_header(out, {sample::name(), from.hash_function().identity(), view.hashes.size(),
                       view.threshold ? 1U : 0U});
    if (view.threshold) out.little(*view.threshold, 8);
    write_list_with_form(
        out, how, [&view](byte_writer& to) { return write_hash_gaps(to, view.hashes); },
        [&view](byte_writer& to) { write_hashes(to, view.hashes); });
  }
};

}  // namespace cardinality::detail
