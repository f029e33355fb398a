#include <benchmark/benchmark.h>

#include "comparison.hpp"

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  bench::register_hyperloglog_cases();
  bench::register_io_cases();
  bench::run_and_report();
  benchmark::Shutdown();
}
