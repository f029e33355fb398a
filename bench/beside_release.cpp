// Each of the lives, with that of a release as its baseline. beside_release.sh builds it.

#include <benchmark/benchmark.h>

#include "lives.hpp"

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  for (const auto& [name, prepare] : bench::released_lives()) bench::baseline(name, prepare);
  for (const auto& [name, prepare] : bench::lives()) bench::compare(name, name, prepare);
  bench::run_and_report();
  benchmark::Shutdown();
}
