#pragma once

// Theta images. A compact one lists its hashes: whole in versions 1 to 3, and in version 4 as
// deltas in as few bits as the largest needs. Java can also store the hash table of an updatable
// sketch or union.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include <cardinality/interop/datasketches/theta.hpp>
#include <cardinality/interop/detail/bit_fields.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>

namespace cardinality::detail {

class theta_image {
 public:
  /// Version 3, or for the compact encoding version 4 where that can hold the sketch.
  static void write(byte_writer& out, const datasketches::theta& sketch, encoding how) {
    const theta_state& state = access::state(sketch);
    std::vector<std::uint64_t> hashes =
        hash_sample(state.sample(), std::allocator<std::byte>()).hashes;
    const bool exact = state.theta() == theta_state::whole_range;
    const bool one_word = exact && hashes.size() <= 1;
    const auto write_header = [&](unsigned words, unsigned version, std::uint64_t bits,
                                  std::uint64_t count_bytes) {
      const std::uint64_t flags =
          read_only_flag | compact_flag | ordered_flag | (state.empty() ? empty_flag : 0);
      for (const std::uint64_t field : std::initializer_list<std::uint64_t>{
               words, version, compact_family, bits, count_bytes, flags}) {
        out.little(field, 1);
      }
      out.little(seed_hash(sketch.hash_function()), 2);
    };

    if (how == encoding::compact && !one_word && !hashes.empty()) {
      std::adjacent_difference(hashes.begin(), hashes.end(), hashes.begin());
      const auto bits = static_cast<unsigned>(std::bit_width(*std::ranges::max_element(hashes)));
      const std::size_t count_bytes =
          (static_cast<std::size_t>(std::bit_width(hashes.size())) + 7) / 8;
      write_header(exact ? 1 : 2, 4, bits, count_bytes);
      if (!exact) out.little(state.theta(), 8);
      out.little(hashes.size(), count_bytes);
      field_writer fields(out, bits);
      for (const std::uint64_t difference : hashes) fields.put(difference);
      fields.finish();
      return;
    }
    write_header(3U - (exact ? 1U : 0U) - (one_word ? 1U : 0U), 3, 0, 0);
    if (!one_word) out.little(hashes.size(), 8);
    if (!exact) out.little(state.theta(), 8);
    for (const std::uint64_t hash : hashes) out.little(hash, 8);
  }

  /// The sketch gets this lgK, or a higher one if the image holds more hashes. Bytes may follow it.
  static void read(byte_reader& in, std::optional<datasketches::theta>& result,
                   datasketches::hasher hash,
                   sketch_size lg_k = datasketches::theta::default_lg_k) {
    const int least_lg_k = result.emplace(lg_k, hash).precision();
    const preamble found = read_preamble(in);
    if (found.slot_count > 0) {
      read_table(in, found, least_lg_k, *result);
    } else {
      read_list(in, found, least_lg_k, *result);
    }
    refuse_second_image(in, read_preamble);
  }

 private:
  enum family : std::uint8_t {
    alpha_family = 1,
    update_family,
    compact_family,
    union_family,
    intersection_family
  };

  static constexpr unsigned read_only_flag = 2;
  static constexpr unsigned empty_flag = 4;
  static constexpr unsigned compact_flag = 8;
  static constexpr unsigned ordered_flag = 16;
  static constexpr unsigned single_item_flag = 32;

  /// An untrimmed sketch holds up to twice its k.
  static constexpr std::uint64_t most_hashes = std::uint64_t{2} << theta_state::max_lg_k;

  /// A table may be nearly all free slots, so a stream may hold this much of it beyond the limit.
  static constexpr std::uint64_t spare_table_bytes = 1 << 20;

  /// All that comes before the hashes.
  struct preamble {
    std::uint64_t version = 0;
    std::uint64_t seed_hash = 0;
    std::uint64_t bits = 64;  ///< Of each hash or difference.
    std::uint64_t count = 0;  ///< Of a list's hashes, or the most that a table gives.
    std::uint64_t theta = theta_state::whole_range;
    std::uint64_t slot_count = 0;  ///< 0 for a list.
    bool marked_empty = false;
  };

  /// The first eight bytes.
  struct header {
    std::uint64_t words;
    std::uint64_t version;
    std::uint64_t family;
    std::array<std::uint64_t, 2> sizes;  ///< Their meaning depends on the family.
    std::uint64_t flags;
    std::uint64_t seed_hash;
  };

  static std::uint64_t seed_hash(datasketches::hasher hash) noexcept {
    return murmur3_128(little_bytes(hash.seed()), 0)[0] & 0xffff;
  }

  static std::uint64_t read_theta(byte_reader& in) {
    const std::uint64_t theta = in.little(8, "theta");
    check_range(in, "theta", theta, 1, theta_state::whole_range);
    return theta;
  }

  static preamble read_preamble(byte_reader& in) {
    const auto next = [&in](std::size_t length) { return in.little(length, "the header"); };
    const header first{next(1), next(1), next(1), {next(1), next(1)}, next(1), next(2)};
    if (first.family == compact_family) return read_list_preamble(in, first);
    in.expect(
        first.version == 3 && alpha_family <= first.family && first.family <= intersection_family,
        "this is not a Theta sketch: its family is ", first.family, ", and its serial version ",
        first.version);
    // The top two bits say how fast the table grows.
    const std::uint64_t words = first.words % 64;
    in.expect(words == (first.family == union_family ? 4 : 3), "a preamble of ", words,
              " words does not fit family ", first.family);
    if (first.family == intersection_family) {
      in.refuse(errc::unsupported_version,
                "an intersection that is still at work cannot be read; store its getResult()");
    }
    return read_table_preamble(in, first);
  }

  static preamble read_list_preamble(byte_reader& in, const header& first) {
    const std::uint64_t words = first.words;
    const std::uint64_t version = first.version;
    check_range(in, "serial version", version, 1, 4);
    check_range(in, "preamble length", words, version == 1 ? 3 : 1, version == 4 ? 2 : 3);

    preamble found{version, first.seed_hash};
    // Java can leave the flag off an empty image, which is known by its eight bytes.
    const bool bare = words == 1 && in.remaining() == 0 && (first.flags & single_item_flag) == 0;
    found.marked_empty =
        version == 3 ? (first.flags & empty_flag) != 0 || bare : version == 2 && words == 1;
    if (found.marked_empty) return found;
    if (version == 4) {
      const auto [bits, count_bytes] = first.sizes;
      check_range(in, "difference width", bits, 1, 63);
      check_range(in, "count width", count_bytes, 1, 4);
      found.bits = bits;
      if (words == 2) found.theta = read_theta(in);
      found.count = in.little(static_cast<std::size_t>(count_bytes), "the count");
    } else {
      found.count = words == 1 ? 1 : in.little(8, "the count") & 0xffffffff;
      if (words == 3) found.theta = read_theta(in);
    }
    check_range(in, "hash count", found.count, 0, most_hashes);
    return found;
  }

  static preamble read_table_preamble(byte_reader& in, const header& first) {
    const auto [lg_k, lg_slots] = first.sizes;
    check_range(in, "lgK", lg_k, theta_state::min_lg_k, theta_state::max_lg_k);
    check_range(in, "lgArr", lg_slots, 5, theta_state::max_lg_k + 1);
    in.take(8, "the count");  // It includes hashes that theta has since passed.
    if (!in.ok()) return {};

    const bool is_union = first.family == union_family;
    preamble found{first.version, first.seed_hash};
    found.slot_count = std::uint64_t{1} << lg_slots;
    // Java cuts a union's result to its k, and leaves a sketch all its hashes.
    found.count = is_union ? std::uint64_t{1} << lg_k : found.slot_count;
    found.marked_empty = (first.flags & empty_flag) != 0;
    if (found.marked_empty) {
      in.take(is_union ? 2 : 1, "theta", 8);
    } else {
      found.theta = read_theta(in);
      if (is_union) found.theta = std::min<std::uint64_t>(found.theta, read_theta(in));
    }
    return found;
  }

  /// Refuses the seed or the memory of a sketch of `count` hashes, or else returns its lgK.
  static int admit(byte_reader& in, const preamble& found, std::size_t count, int least_lg_k,
                   datasketches::hasher hash) {
    if (!in.ok()) return least_lg_k;
    const bool empty = count == 0 && found.theta == theta_state::whole_range;
    if (!empty && found.version > 1 && found.seed_hash != seed_hash(hash)) {
      in.refuse(errc::hasher_mismatch, "the sketch has seed hash ", found.seed_hash, ", and seed ",
                hash.seed(), " gives ", seed_hash(hash));
    }
    const int lg_k = std::max<int>(
        least_lg_k, static_cast<int>(std::bit_width(std::max<std::size_t>(count, 1) - 1)));
    in.expect_memory(theta_state::bytes_for(lg_k, count));
    return lg_k;
  }

  static void expect_ascending(byte_reader& in, std::span<const std::uint64_t> hashes) {
    in.expect(std::ranges::adjacent_find(hashes, std::greater_equal()) == hashes.end(),
              "the hashes are repeated or out of order");
  }

  static void read_table(byte_reader& in, const preamble& found, int least_lg_k,
                         datasketches::theta& sketch) {
    if (!in.whole() && 8 * found.slot_count > spare_table_bytes)
      in.expect_memory(8 * found.slot_count - spare_table_bytes);
    const auto table = in.take(found.slot_count, "the hash table", 8);
    const auto for_each_hash = [&](auto visit) {
      for (std::size_t at = 0; at < table.size(); at += 8) {
        const std::uint64_t slot = load_little(&table[at], 8);
        if (slot != 0 && slot < found.theta) visit(slot);
      }
    };
    std::size_t held = 0;
    for_each_hash([&held](std::uint64_t) { ++held; });
    in.expect(held == 0 || !found.marked_empty, "the sketch is marked empty, and is not");
    const auto kept = static_cast<std::size_t>(std::min<std::uint64_t>(held, found.count));
    const int lg_k = admit(in, found, kept, least_lg_k, sketch.hash_function());
    if (!in.ok()) return;

    std::vector<std::uint64_t> hashes;
    hashes.reserve(held);
    for_each_hash([&hashes](std::uint64_t hash) { hashes.push_back(hash); });
    std::ranges::sort(hashes);
    expect_ascending(in, hashes);
    theta_state& state = access::state(sketch) = theta_state(lg_k);
    state.load(kept < held ? hashes[kept] : found.theta, kept, [&](std::span<std::uint64_t> to) {
      std::ranges::copy(std::span(hashes).first(kept), to.begin());
    });
  }

  static void read_list(byte_reader& in, const preamble& found, int least_lg_k,
                        datasketches::theta& sketch) {
    const auto count = static_cast<std::size_t>(found.count);
    const int lg_k = admit(in, found, count, least_lg_k, sketch.hash_function());
    const auto body = in.take(bytes_for_fields(count, found.bits), "the hashes");
    if (!in.ok()) return;

    theta_state& state = access::state(sketch) = theta_state(lg_k);
    state.load(found.theta, count, [&](std::span<std::uint64_t> hashes) {
      decode(body, found, hashes);
      expect_ascending(in, hashes);
      in.expect(hashes.empty() || (hashes.front() > 0 && hashes.back() < found.theta),
                "a hash is 0 or not below theta");
    });
  }

  /// A sum of differences that wraps shows as a hash out of order. Whole hashes are sorted whatever
  /// the flag says, since Java sets it on some that are not.
  static void decode(std::span<const std::byte> body, const preamble& found,
                     std::span<std::uint64_t> hashes) {
    if (found.version == 4) {
      std::uint64_t hash = 0;
      for (std::size_t index = 0; index < hashes.size(); ++index) {
        hashes[index] = hash += read_field(body, index, static_cast<unsigned>(found.bits));
      }
      return;
    }
    for (std::size_t index = 0; index < hashes.size(); ++index) {
      hashes[index] = load_little(&body[8 * index], 8);
    }
    if (!std::ranges::is_sorted(hashes)) std::ranges::sort(hashes);
  }
};

template <>
struct format<datasketches::theta> : foreign_format<datasketches::theta, theta_image> {
  static std::tuple<int> options_of(const datasketches::theta& sketch) noexcept {
    return {std::min<int>(sketch.precision(), theta_state::max_lg_k)};
  }
};

}  // namespace cardinality::detail
