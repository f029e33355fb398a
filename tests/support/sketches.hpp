#pragma once

// The sketch types that the generic suites run on. A new estimator or policy adds a line here.

#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <tuple>

#include <cardinality/cardinality.hpp>

#include "support/helpers.hpp"

namespace testing {

namespace c = cardinality;

using pmr_allocator = std::pmr::polymorphic_allocator<std::byte>;

struct silent_observer {
  void on_add(std::size_t /*items*/) {}
  void on_merge() {}
  void on_estimate(double /*estimate*/) {}
  void on_clear() {}
};

using estimators =
    std::tuple<c::hyperloglog<>,                                                                  //
               c::hyperloglog<c::xxh3_hasher, c::packed_storage<>>,                               //
               c::hyperloglog<c::murmur3_hasher, c::atomic_storage<>>,                            //
               c::hyperloglog<c::default_hasher, c::borrowed_storage>,                            //
               c::loglog<c::fnv1a_hasher, c::fixed_storage<12>>,                                  //
               c::hyperloglog_plus_plus<>,                                                        //
               c::hyperloglog_plus_plus<c::splitmix64_hasher, c::packed_storage<pmr_allocator>>,  //
               c::linear_counting<>,                                                              //
               c::adaptive_counting<c::default_hasher, c::packed_storage<>>,                      //
               c::kmv<>,                                                                          //
               c::ultraloglog<>,                                                                  //
               c::exaloglog<>,                                                                    //
               c::sparse<c::ultraloglog<>>,                                                       //
               c::sparse<c::exaloglog<>>,                                                         //
               c::synchronized<c::observed<c::kmv<c::std_hasher>, silent_observer>>>;

using stored_estimators =
    std::tuple<c::hyperloglog<>,                                              //
               c::hyperloglog<c::xxh3_hasher, c::packed_storage<>>,           //
               c::loglog<c::fnv1a_hasher, c::fixed_storage<12>>,              //
               c::hyperloglog_plus_plus<>,                                    //
               c::linear_counting<>,                                          //
               c::adaptive_counting<c::default_hasher, c::atomic_storage<>>,  //
               c::ultraloglog<>,                                              //
               c::exaloglog<>,                                                //
               c::sparse<c::ultraloglog<>>,                                   //
               c::sparse<c::exaloglog<>>,                                     //
               c::synchronized<c::observed<c::kmv<>, silent_observer>>>;

inline constexpr std::array encodings{c::encoding::plain, c::encoding::compact};

/// A size for `Sketch`: the usual one for the tests, halved so many times.
template <class Sketch>
std::uint64_t test_size(unsigned halvings = 0) {
  if constexpr (requires(Sketch sketch) { sketch.precision(); }) {
    return 10 - halvings;
  } else if constexpr (requires(Sketch sketch) { sketch.k(); }) {
    return 1000U >> halvings;
  } else {
    return 20'003U >> halvings;
  }
}

/// A sketch of the integers in [first, last).
template <class Sketch>
Sketch sketch_of(std::uint64_t first, std::uint64_t last, unsigned halvings = 0) {
  return filled(Sketch(test_size<Sketch>(halvings)), first, last);
}

/// Counts on both sides of each change of representation, at the usual test size.
inline constexpr std::array<std::uint64_t, 12> telling_counts{0,   1,   10,  11,  100,  128,
                                                              129, 448, 449, 999, 1000, 20'000};

}  // namespace testing
