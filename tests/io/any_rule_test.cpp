// The coded form serves any rule. These two are not the library's, and have more flags than its
// own.

#include <cstddef>
#include <cstdint>
#include <vector>

#include <cardinality/io/coders/decode_registers.hpp>
#include <cardinality/io/coders/encode_registers.hpp>
#include <cardinality/registers/exa_rule.hpp>
#include <cardinality/registers/rank_rule.hpp>

#include "support/helpers.hpp"

namespace {

/// Splits a hash as `Split` does, and keeps so many flags in the way of ExaLogLog.
template <class Split, int Flags>
struct longer_rule : Split {
  using combine = cardinality::detail::keep_wide_history<Flags>;
  static constexpr int flag_bits = Flags;
  static constexpr std::size_t register_bits = 8 + Flags;

  explicit longer_rule(int bits) : Split{bits} {}

  static constexpr std::uint32_t compose(int rank, std::uint32_t flags) {
    return combine()(static_cast<std::uint32_t>(rank) << Flags | flags, 0);
  }
  static constexpr int rank_of(std::uint32_t value) { return static_cast<int>(value >> Flags); }
  [[nodiscard]] constexpr std::uint32_t value(std::uint64_t hash) const {
    return compose(Split::rank_of(Split::value(hash)), 0);
  }
  [[nodiscard]] constexpr std::uint32_t raised(std::uint32_t held, std::uint64_t hash) const {
    return combine()(held, value(hash));
  }
};

struct word_registers {
  [[nodiscard]] std::size_t size() const { return values.size(); }
  [[nodiscard]] std::uint32_t get(std::size_t index) const { return values[index]; }
  void set(std::size_t index, std::uint32_t value) { values[index] = value; }
  std::vector<std::uint32_t> values;
};

using seven_flags = longer_rule<cardinality::detail::rank_rule, 7>;
using twenty_four_flags = longer_rule<cardinality::detail::exa_rule, 24>;

}  // namespace

TEMPLATE_TEST_CASE("the coded form takes a rule with more flags", "", seven_flags,
                   twenty_four_flags) {
  using namespace cardinality::detail;
  const TestType rule(8);
  for (const std::size_t count : {30U, 1000U, 100'000U}) {
    CAPTURE(count);
    word_registers registers{std::vector<std::uint32_t>(256)};
    for (const std::uint64_t hash : testing::random_words(count, 1)) {
      registers.set(rule.index_of(hash), rule.raised(registers.get(rule.index_of(hash)), hash));
    }
    // With all its history, a register has 4.7 bits of entropy for each rank of a level.
    std::vector<std::byte> bytes(256 * 5 * TestType::ranks_per_exponent / 8 + 20);
    byte_writer out(bytes);
    encode_registers(out, rule, registers, count_occupied(registers));
    REQUIRE(out.size() <= bytes.size());
    bytes.resize(out.size());
    byte_reader in(bytes);
    decoded_part part;
    in.decode_into(part);
    REQUIRE(register_decoder(in, rule).decode_more(in));
    REQUIRE(!in.finish());
    for (std::size_t i = 0; i < registers.size(); ++i) {
      REQUIRE(load_little(&part.bytes()[4 * i], 4) == registers.get(i));
    }
  }
}
