// The lives and the work of tables, each with that of a release as its baseline. beside_release.sh
// builds it.

#include <cstddef>

#include <benchmark/benchmark.h>

#include "lives.hpp"

namespace {

void compare_with(const bench::named_setups& released, const bench::named_setups& ours) {
  for (std::size_t i = 0; i < released.size(); ++i) {
    bench::baseline(released[i].first, released[i].second);
    bench::compare(ours[i].first, released[i].first, ours[i].second);
  }
}

}  // namespace

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  compare_with(bench::released_lives(), bench::lives());
  compare_with(bench::released_table_work(), bench::table_work());
  bench::run_and_report();
  benchmark::Shutdown();
}
