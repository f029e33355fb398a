// Prints, as CSV, the simulations behind docs/accuracy.md. The argument is "counts", "sizes" or
// "overlap".

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ranges>
#include <string>
#include <string_view>
#include <utility>

#include <cardinality/cardinality.hpp>

#include "statistics/trials.hpp"

namespace {

namespace c = cardinality;
using testing::outcomes;

template <class Sketch>
Sketch holding(Sketch sketch, std::uint64_t first, std::uint64_t last) {
  sketch.add_range(std::views::iota(first, last));
  return sketch;
}

/// Error against count, in about 1 KiB each.
void print_counts() {
  constexpr std::pair<const char*, int> sketches[] = {{"loglog", 10},
                                                      {"hyperloglog", 10},
                                                      {"hyperloglog_plus_plus", 10},
                                                      {"adaptive_counting", 10},
                                                      {"linear_counting", 8192},
                                                      {"kmv", 128},
                                                      {"ultraloglog", 10},
                                                      {"exaloglog", 8},
                                                      {"sparse_exaloglog", 8}};
  std::puts("estimator,count,error,bias,coverage");
  for (const auto& sketch : sketches) {
    const auto make = [&](c::default_hasher hash) {
      return c::make_estimator(sketch.first, sketch.second, hash);
    };
    for (const outcomes& at :
         testing::insert_trials(make, testing::counts_up_to(1e5, 1.25), 2000)) {
      std::printf("%s,%.0f,%.6f,%.6f,%.4f\n", sketch.first, at.count(), at.error(), at.bias(),
                  at.coverage());
    }
  }
}

/// Error against stored bytes, at 200,000 items.
void print_sizes() {
  constexpr unsigned runs = 1000;
  std::puts("estimator,size,error,promised_error,plain_bytes,compact_bytes");
  for (const char* const name :
       {"loglog", "hyperloglog", "ultraloglog", "exaloglog", "martingale_exaloglog", "kmv"}) {
    for (const int precision : {6, 8, 10, 12}) {
      const int size = std::string_view(name) == "kmv" ? 1 << precision : precision;
      outcomes at(200'000);
      double plain = 0;
      double compact = 0;
      for (unsigned run = 0; run < runs; ++run) {
        const auto sketch =
            holding(c::make_estimator(name, size, c::default_hasher{run}), 0, 200'000);
        at.record(sketch.estimate(), {});
        plain += static_cast<double>(serialized_size(sketch)) / runs;
        compact += static_cast<double>(serialized_size(sketch, c::encoding::compact)) / runs;
      }
      std::printf("%s,%d,%.6f,%.6f,%.1f,%.1f\n", name, size, at.error(),
                  c::make_estimator(name, size).relative_error(), plain, compact);
    }
  }
}

/// The error of an intersection by four methods, with up to 4 KiB for each sketch.
void print_overlap() {
  std::puts("only_a,only_b,both,inclusion_exclusion,joint_likelihood,exaloglog,kmv");
  for (const auto [only_a, only_b, both] : {std::array<std::uint64_t, 3>{50'000, 50'000, 50'000},
                                            {90'000, 90'000, 10'000},
                                            {99'000, 99'000, 1000},
                                            {98'000, 2000, 2000},
                                            {200, 200, 20}}) {
    const outcomes none(static_cast<double>(both));
    std::array methods{none, none, none, none};
    for (unsigned run = 0; run < 1000; ++run) {
      const auto sets = [run, a = only_a, b = only_b, shared = both](auto empty, int size) {
        empty = decltype(empty)(size, c::default_hasher{run});
        return std::pair(holding(empty, 0, a + shared), holding(empty, a, a + shared + b));
      };
      const auto [a, b] = sets(c::hyperloglog(), 12);
      const auto [sample_a, sample_b] = sets(c::kmv(), 512);
      methods[0].record(c::inclusion_exclusion(a.estimate(), b.estimate(), (a | b).estimate()).both,
                        {});
      methods[1].record(estimate_overlap(a, b).both, {});
      const auto [exa_a, exa_b] = sets(c::sparse<c::exaloglog<>>(), 10);
      methods[2].record(estimate_overlap(exa_a, exa_b).both, {});
      methods[3].record(estimate_overlap(sample_a, sample_b).both, {});
    }
    std::printf("%s,%s,%s,%.4f,%.4f,%.4f,%.4f\n", std::to_string(only_a).c_str(),
                std::to_string(only_b).c_str(), std::to_string(both).c_str(), methods[0].error(),
                methods[1].error(), methods[2].error(), methods[3].error());
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string_view table = argc == 2 ? argv[1] : "";
  if (table == "counts") {
    print_counts();
  } else if (table == "sizes") {
    print_sizes();
  } else if (table == "overlap") {
    print_overlap();
  } else {
    std::fputs("usage: accuracy counts|sizes|overlap\n", stderr);
    return 2;
  }
}
