#include "comparison.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <deque>
#include <limits>
#include <map>
#include <utility>

#include <cardinality/simd/instruction_set.hpp>

namespace bench {
namespace {

/// Times a piece of work, and remembers its best time: interference only ever adds to it.
class stopwatch {
 public:
  explicit stopwatch(const setup& prepare) : work_(prepare()) {
    while (sample() < 200e-6) calls_ *= 2;
  }

  /// Returns the seconds that one more sample took.
  double sample() {
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t call = 0; call < calls_; ++call) work_.body();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    best_ = std::min(best_, taken.count() / static_cast<double>(calls_ * work_.units));
    return taken.count();
  }

  [[nodiscard]] double best_nanoseconds() const { return best_ * 1e9; }

 private:
  work work_;
  std::size_t calls_ = 1;
  double best_ = std::numeric_limits<double>::max();
};

struct comparison {
  std::string name;
  std::string baseline_name;
  targets goal;
  setup prepare;
  double nanoseconds = 0;
  double baseline_nanoseconds = 0;
};

std::map<std::string, setup>& baselines() {
  static std::map<std::string, setup> all;
  return all;
}

std::deque<comparison>& comparisons() {
  static std::deque<comparison> all;
  return all;
}

/// The case and its baseline take turns, so that both meet the same clock speed and neighbours.
void measure(benchmark::State& state, comparison* each) {
  stopwatch ours(each->prepare);
  stopwatch theirs(baselines().at(each->baseline_name));
  while (state.KeepRunning()) {
    const auto start = std::chrono::steady_clock::now();
    double seconds = 0;
    for (int turn = 0;
         turn < 5 || std::chrono::steady_clock::now() - start < std::chrono::milliseconds(600);
         ++turn) {
      theirs.sample();
      seconds += ours.sample();
    }
    state.SetIterationTime(seconds);
  }
  each->nanoseconds = ours.best_nanoseconds();
  each->baseline_nanoseconds = theirs.best_nanoseconds();
  state.counters["ns"] = each->nanoseconds;
  state.counters["baseline_ns"] = each->baseline_nanoseconds;
  state.counters["ratio"] = each->nanoseconds / each->baseline_nanoseconds;
}

double target_here(targets goal) {
  if (cardinality::instruction_set_name == "avx512") return goal.avx512;
  return cardinality::instruction_set_name == "avx2" ? goal.avx2 : 0;
}

/// The table below says all that Google Benchmark's own would.
class quiet_reporter final : public benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& /*runs*/) override {}
};

}  // namespace

void baseline(const std::string& name, setup prepare) { baselines()[name] = std::move(prepare); }

void compare(const std::string& name, const std::string& baseline_name, targets goal,
             setup prepare) {
  comparisons().push_back({name, baseline_name, goal, std::move(prepare)});
  benchmark::RegisterBenchmark(name.c_str(), measure, &comparisons().back())
      ->UseManualTime()
      ->Iterations(1);
}

void run_and_report() {
  quiet_reporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  std::printf("Instruction set: %s\n\n", std::string(cardinality::instruction_set_name).c_str());
  std::puts("| Case | ns | Baseline | ns | Ratio | Target |\n|---|--:|---|--:|--:|---|");
  for (const comparison& each : comparisons()) {
    if (each.nanoseconds == 0) continue;
    const double ratio = each.nanoseconds / each.baseline_nanoseconds;
    std::printf("| %s | %.2f | %s | %.2f | %.2f |", each.name.c_str(), each.nanoseconds,
                each.baseline_name.c_str(), each.baseline_nanoseconds, ratio);
    if (const double target = target_here(each.goal); target > 0) {
      std::printf(" %g%s", target, ratio <= target ? "" : ", missed");
    }
    std::puts(" |");
  }
}

}  // namespace bench
