#pragma once

// The compact Theta image. Versions 1 to 3 hold whole hashes, and version 4 their differences in as
// few bits as the largest needs.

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
      for (const std::uint64_t field :
           std::initializer_list<std::uint64_t>{words, version, family, bits, count_bytes, flags}) {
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
    if (in.ok() && !found.empty) {
      if (found.version > 1 && found.seed_hash != seed_hash(hash)) {
        in.refuse(errc::hasher_mismatch, "the sketch has seed hash ", found.seed_hash,
                  ", and seed ", hash.seed(), " gives ", seed_hash(hash));
      }
      read_hashes(in, found, least_lg_k, access::state(*result));
    }
    refuse_second_image(in, read_preamble);
  }

 private:
  static constexpr std::uint64_t family = 3;
  static constexpr unsigned read_only_flag = 2;
  static constexpr unsigned empty_flag = 4;
  static constexpr unsigned compact_flag = 8;
  static constexpr unsigned ordered_flag = 16;
  static constexpr unsigned single_item_flag = 32;

  /// An untrimmed sketch holds up to twice its k.
  static constexpr std::uint64_t most_hashes = std::uint64_t{2} << theta_state::max_lg_k;

  /// All that comes before the hashes.
  struct preamble {
    std::uint64_t version = 0;
    std::uint64_t seed_hash = 0;
    bool empty = false;
    std::uint64_t bits = 64;  ///< Of each hash or difference.
    std::uint64_t count = 0;
    std::uint64_t theta = theta_state::whole_range;
  };

  static std::uint64_t seed_hash(datasketches::hasher hash) noexcept {
    return murmur3_128(little_bytes(hash.seed()), 0)[0] & 0xffff;
  }

  static preamble read_preamble(byte_reader& in) {
    const auto next = [&in](std::size_t length) { return in.little(length, "the header"); };
    const auto [words, version, found_family, bits, count_bytes, flags, seed] =
        std::array{next(1), next(1), next(1), next(1), next(1), next(1), next(2)};
    in.expect(found_family == family, "this is not a compact Theta sketch: its family is ",
              found_family, ", and not 3");
    check_range(in, "serial version", version, 1, 4);
    check_range(in, "preamble length", words, version == 1 ? 3 : 1, version == 4 ? 2 : 3);

    preamble found{version, seed};
    // Java can leave the flag off an empty image, which is known by its eight bytes.
    const bool bare = words == 1 && in.remaining() == 0 && (flags & single_item_flag) == 0;
    found.empty = version == 3 ? (flags & empty_flag) != 0 || bare : version == 2 && words == 1;
    if (found.empty) return found;
    if (version == 4) {
      check_range(in, "difference width", bits, 1, 63);
      check_range(in, "count width", count_bytes, 1, 4);
      found.bits = bits;
      if (words == 2) found.theta = in.little(8, "theta");
      found.count = in.little(static_cast<std::size_t>(count_bytes), "the count");
    } else {
      found.count = words == 1 ? 1 : in.little(8, "the count") & 0xffffffff;
      if (words == 3) found.theta = in.little(8, "theta");
    }
    check_range(in, "hash count", found.count, 0, most_hashes);
    check_range(in, "theta", found.theta, 1, theta_state::whole_range);
    return found;
  }

  static void read_hashes(byte_reader& in, const preamble& found, int least_lg_k,
                          theta_state& state) {
    if (!in.ok()) return;
    const auto count = static_cast<std::size_t>(found.count);
    const int lg_k = std::max<int>(
        least_lg_k, static_cast<int>(std::bit_width(std::max<std::size_t>(count, 1) - 1)));
    in.expect_memory(theta_state::bytes_for(lg_k, count));
    const auto body = in.take(bytes_for_fields(count, found.bits), "the hashes");
    if (!in.ok()) return;

    state = theta_state(lg_k);
    state.load(found.theta, count, [&](std::span<std::uint64_t> hashes) {
      decode(body, found, hashes);
      in.expect(std::ranges::adjacent_find(hashes, std::greater_equal()) == hashes.end(),
                "the hashes are repeated or out of order");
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
