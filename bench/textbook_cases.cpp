// Each operation beside the textbook code for the same operation.

#include <algorithm>
#include <bitset>
#include <memory>
#include <set>

#include <cardinality/cardinality.hpp>

#include "data.hpp"
#include "textbook.hpp"

namespace bench {
namespace {

/// `add(state, hash)` for each integer, starting from an empty `State`.
template <class State, class Add>
setup textbook_adding(Add add) {
  return [add] {
    return work{integers().size(), [add] {
                  const auto state = std::make_unique<State>();
                  for (const std::uint64_t id : integers()) add(*state, textbook::splitmix64(id));
                  keep(*state);
                }};
  };
}

template <class Sketch, class Combine>
setup textbook_merging(const Sketch& empty, Combine combine) {
  return [=] {
    return work{1, [combine, a = registers_of(holding_part(empty, 0)),
                    b = registers_of(holding_part(empty, 1))]() mutable {
                  std::ranges::transform(a, b, a.begin(), combine);
                  keep(a);
                }};
  };
}

work textbook_estimate() {
  return {1, [registers = registers_of(holding_part(cardinality::hyperloglog{14}, 0))] {
            double sum = 0;
            for (const std::uint8_t rank : registers)
              sum += 1 / static_cast<double>(std::int64_t{1} << rank);
            keep(0.7213 * 16384 * 16384 / sum);
          }};
}

template <class Sketch>
void against_textbook_inserts(const Sketch& empty, const setup& theirs) {
  const std::string name(Sketch::name());
  baseline("textbook " + name, theirs);
  compare("textbook: " + name + " add", "textbook " + name, adding(empty));
  compare("textbook: " + name + " add_range", "textbook " + name, adding_range(empty));
}

void against_textbook(const std::string& name, const setup& ours, const setup& theirs) {
  baseline("textbook " + name, theirs);
  compare("textbook: " + name, "textbook " + name, ours);
}

}  // namespace

void register_textbook_cases() {
  using namespace cardinality;
  using textbook::pack;
  using textbook::unpack;
  using byte = std::uint8_t;

  against_textbook_inserts(
      hyperloglog{14}, textbook_adding<textbook::registers>([](auto& sketch, std::uint64_t hash) {
        textbook::add_to_hyperloglog(sketch, hash);
      }));
  against_textbook_inserts(
      ultraloglog{14}, textbook_adding<textbook::registers>([](auto& sketch, std::uint64_t hash) {
        sketch[hash >> 50] =
            pack(unpack(sketch[hash >> 50]) | std::uint64_t{1} << (textbook::rank_of(hash) + 12));
      }));
  against_textbook_inserts(linear_counting{mebi},
                           textbook_adding<std::bitset<mebi>>(
                               [](auto& bits, std::uint64_t hash) { bits[hash % mebi] = true; }));
  against_textbook_inserts(
      kmv{4096}, textbook_adding<std::set<std::uint64_t>>([](auto& smallest, std::uint64_t hash) {
        if (smallest.size() == 4096 && hash >= *smallest.rbegin()) return;
        smallest.insert(hash);
        if (smallest.size() > 4096) smallest.erase(std::prev(smallest.end()));
      }));

  against_textbook(
      "hyperloglog merge", merging(hyperloglog{14}),
      textbook_merging(hyperloglog{14}, [](byte a, byte b) { return std::max(a, b); }));
  against_textbook("ultraloglog merge", merging(ultraloglog{14}),
                   textbook_merging(ultraloglog{14},
                                    [](byte a, byte b) { return pack(unpack(a) | unpack(b)); }));
  against_textbook("hyperloglog estimate", estimating(hyperloglog{14}), textbook_estimate);
}

}  // namespace bench
