#pragma once

// The compact Theta image. Versions 1 to 3 hold whole hashes, and version 4 their differences in as
// few bits as the largest needs.

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <numeric>
#include <optional>
#include <vector>

#include <cardinality/interop/datasketches/theta.hpp>
#include <cardinality/interop/datasketches/trailing_bytes.hpp>
#include <cardinality/interop/detail/bit_fields.hpp>
#include <cardinality/interop/detail/foreign_format.hpp>

namespace cardinality::detail {

class theta_image {
 public:
  /// Version 3, or for the compact encoding version 4 where that can hold the sketch.
  static void write(byte_writer& out, const datasketches::theta& sketch, encoding how) {
    const theta_state& state = access::state(sketch);
    std::vector<std::uint64_t> hashes = state.sample().hashes;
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
    const header found = read_header(in);
    auto sample = access::state(result.emplace(lg_k, hash)).sample();
    const bool empty = (found.version == 3 && (found.flags & empty_flag) != 0) ||
                       (found.version == 2 && found.words == 1);
    if (!in.ok() || empty) {
      refuse_second_image(in, family);
      return;
    }
    if (found.version > 1 && found.seed_hash != seed_hash(hash)) {
      in.refuse(failure(errc::hasher_mismatch, "the sketch has seed hash ", found.seed_hash,
                        ", and seed ", hash.seed(), " gives ", seed_hash(hash)));
    }

    const std::uint64_t theta = found.version == 4 ? read_differences(in, found, sample.hashes)
                                                   : read_hashes(in, found, sample.hashes);
    if (found.version == 3 && (found.flags & ordered_flag) == 0) std::ranges::sort(sample.hashes);
    const auto& hashes = sample.hashes;
    check_range(in, "theta", theta, 1, theta_state::whole_range);
    in.require(std::ranges::adjacent_find(hashes, std::greater_equal()) == hashes.end(),
               "the hashes are repeated or out of order");
    if (!in.require(hashes.empty() || (hashes.front() > 0 && hashes.back() < theta),
                    "a hash is 0 or not below theta"))
      return;

    refuse_second_image(in, family);
    sample.lower_threshold(theta);
    const auto needed =
        static_cast<int>(std::bit_width(std::max<std::size_t>(hashes.size(), 1) - 1));
    access::state(result.emplace(std::max<int>(result->precision(), needed), hash)).assign(sample);
  }

 private:
  static constexpr std::uint64_t family = 3;
  static constexpr unsigned read_only_flag = 2;
  static constexpr unsigned empty_flag = 4;
  static constexpr unsigned compact_flag = 8;
  static constexpr unsigned ordered_flag = 16;
  static constexpr std::uint64_t most_hashes = std::uint64_t{1} << theta_state::max_lg_k;

  struct header {
    std::uint64_t words;
    std::uint64_t version;
    std::uint64_t family;
    std::uint64_t bits;
    std::uint64_t count_bytes;
    std::uint64_t flags;
    std::uint64_t seed_hash;
  };

  static std::uint64_t seed_hash(datasketches::hasher hash) noexcept {
    return murmur3_128(little_bytes(hash.seed()), 0)[0] & 0xffff;
  }

  static header read_header(byte_reader& in) {
    const auto next = [&in](std::size_t length) { return in.little(length, "the header"); };
    const header found{next(1), next(1), next(1), next(1), next(1), next(1), next(2)};
    in.require(found.family == family, "this is not a compact Theta sketch: its family is ",
               found.family, ", and not 3");
    check_range(in, "serial version", found.version, 1, 4);
    check_range(in, "preamble length", found.words, found.version == 1 ? 3 : 1,
                found.version == 4 ? 2 : 3);
    return found;
  }

  /// Returns theta.
  static std::uint64_t read_hashes(byte_reader& in, const header& found,
                                   std::vector<std::uint64_t>& hashes) {
    const std::uint64_t count = found.words == 1 ? 1 : in.little(8, "the count") & 0xffffffff;
    const std::uint64_t theta = found.words == 3 ? in.little(8, "theta") : theta_state::whole_range;
    check_range(in, "hash count", count, 0, most_hashes);
    const auto body = in.take(count, "the hashes", 8);
    for (std::size_t at = 0; at < body.size(); at += 8) hashes.push_back(load_little(&body[at], 8));
    return theta;
  }

  /// Returns theta. A sum that wraps shows as a hash out of order.
  static std::uint64_t read_differences(byte_reader& in, const header& found,
                                        std::vector<std::uint64_t>& hashes) {
    check_range(in, "difference width", found.bits, 1, 63);
    check_range(in, "count width", found.count_bytes, 1, 4);
    const std::uint64_t theta = found.words == 2 ? in.little(8, "theta") : theta_state::whole_range;
    const std::uint64_t count = in.little(static_cast<std::size_t>(found.count_bytes), "the count");
    check_range(in, "hash count", count, 0, most_hashes);
    const auto body = in.take(bytes_for_fields(count, found.bits), "the hashes");
    for (std::uint64_t index = 0, hash = 0; index < count && in.ok(); ++index) {
      hashes.push_back(hash += read_field(body, index, static_cast<unsigned>(found.bits)));
    }
    return theta;
  }
};

template <>
struct format<datasketches::theta> : foreign_format<datasketches::theta, theta_image> {
  static std::tuple<int> options_of(const datasketches::theta& sketch) noexcept {
    return {sketch.precision()};
  }
};

}  // namespace cardinality::detail
