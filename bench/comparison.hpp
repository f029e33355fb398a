#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include <benchmark/benchmark.h>

namespace bench {

/// What is timed: one call of `body` does `units` of work, such as items inserted.
struct work {
  std::size_t units;
  std::function<void()> body;

  /// The bytes of memory in use after a call, where that is of interest.
  std::function<std::size_t()> bytes = nullptr;

  /// The relative error of the result, likewise.
  std::function<double()> error = nullptr;
};

/// Makes the data that a piece of work needs. It is called once, and only if the case is selected.
using setup = std::function<work()>;

/// Defines a baseline, which runs beside each case that names it.
void baseline(const std::string& name, setup prepare);

/// Registers a case, to be reported as a ratio to the named baseline. The two take turns for so
/// long.
void compare(const std::string& name, const std::string& baseline_name, setup prepare,
             double seconds = 0.4);

/// Runs the selected cases and prints a line of tab-separated figures for each.
void run_and_report();

/// Keeps the compiler from dropping or hoisting the computation of `value`.
template <class T>
void keep(T&& value) {
  benchmark::DoNotOptimize(value);
  benchmark::ClobberMemory();
}

void register_baselines();
void register_operation_cases();
void register_union_cases();
void register_io_cases();
void register_textbook_cases();
void register_growth_cases();
void register_grouped_cases();
void register_map_cases();
void register_column_cases();
void register_window_cases();
void register_sweep_cases();

}  // namespace bench
