#include <benchmark/benchmark.h>

#include "comparison.hpp"

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  bench::register_baselines();
  bench::register_operation_cases();
  bench::register_union_cases();
  bench::register_io_cases();
  bench::register_textbook_cases();
  bench::register_growth_cases();
  bench::register_grouped_cases();
  bench::register_map_cases();
  bench::register_column_cases();
  bench::register_window_cases();
  bench::register_sweep_cases();
  bench::run_and_report();
  benchmark::Shutdown();
}
