// Each estimator at every size, with the same work at twice the size as its baseline. No ratio
// should be above 1.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <ranges>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "comparison.hpp"

namespace bench {
namespace {

/// There are hundreds of cases.
constexpr double seconds_for_each = 0.03;

/// Sketches of 2^power registers, bits or hashes, with two items for each of those. Small ones are
/// many, so that the processor cannot learn their branches.
template <class Sketch>
const std::vector<Sketch>& sketches_of(int power) {
  static std::vector<std::vector<Sketch>> by_power(32);
  std::vector<Sketch>& all = by_power[static_cast<std::size_t>(power)];
  const std::uint64_t size = std::uint64_t{1} << power;
  constexpr bool by_precision = requires { Sketch::max_precision; };
  while (all.size() < std::clamp<std::uint64_t>(65'536 / size, 2, 16)) {
    const std::uint64_t first = std::uint64_t{all.size()} << 32;
    all.emplace_back(by_precision ? static_cast<std::uint64_t>(power) : size)
        .add_range(std::views::iota(first, first + 2 * size));
  }
  return all;
}

/// `operation(spare, sketch)` for each of those sketches.
template <class Sketch, class Operation>
void sweep(const std::string& operation_name, int lowest, int highest, Operation operation) {
  const auto name = [&](int power) {
    return "sweep: " + std::string(Sketch::name()) + ": " + operation_name + ": " +
           std::to_string(power);
  };
  const auto at = [operation](int power) -> setup {
    return [operation, power] {
      const std::vector<Sketch>& all = sketches_of<Sketch>(power);
      return work{all.size(), [operation, &all, spare = all[0]]() mutable {
                    for (const Sketch& sketch : all) operation(spare, sketch);
                  }};
    };
  };
  for (int power = lowest; power < highest; ++power) {
    baseline(name(power + 1), at(power + 1));
    compare(name(power), name(power + 1), at(power), seconds_for_each);
  }
}

template <class Sketch>
void sweep_operations(int lowest, int highest) {
  sweep<Sketch>("estimate", lowest, highest,
                [](Sketch&, const Sketch& sketch) { keep(sketch.estimate()); });
  sweep<Sketch>("merge", lowest, highest, [](Sketch& spare, const Sketch& sketch) {
    spare.merge(sketch);
    keep(spare);
  });
  for (const auto how : {cardinality::encoding::plain, cardinality::encoding::compact}) {
    sweep<Sketch>(how == cardinality::encoding::plain ? "plain" : "compact", lowest, highest,
                  [how](Sketch&, const Sketch& sketch) { keep(serialize(sketch, how)); });
  }
}

template <class... Sketch>
void sweep_precisions() {
  (sweep_operations<Sketch>(Sketch::min_precision, Sketch::max_precision), ...);
}

}  // namespace

void register_sweep_cases() {
  using namespace cardinality;
  sweep_precisions<sparse<exaloglog<>>, sparse<ultraloglog<>>, hyperloglog_plus_plus<>, exaloglog<>,
                   ultraloglog<>, hyperloglog<>, loglog<>, adaptive_counting<>>();
  sweep_operations<linear_counting<>>(6, 24);
  sweep_operations<kmv<>>(1, 16);
}

}  // namespace bench
