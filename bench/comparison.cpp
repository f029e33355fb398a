#include "comparison.hpp"

#include <algorithm>
#include <cstdio>
#include <deque>
#include <limits>
#include <map>
#include <utility>

#include <cardinality/instruction_set.hpp>

#include "timing.hpp"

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
    const double taken = seconds_of([this] {
      for (std::size_t call = 0; call < calls_; ++call) work_.body();
    });
    best_ = std::min(best_, taken / static_cast<double>(calls_ * work_.units));
    return taken;
  }

  [[nodiscard]] double best_nanoseconds() const { return best_ * 1e9; }
  [[nodiscard]] std::size_t bytes() const { return work_.bytes ? work_.bytes() : 0; }
  [[nodiscard]] double error() const { return work_.error ? work_.error() : 0; }

 private:
  work work_;
  std::size_t calls_ = 1;
  double best_ = std::numeric_limits<double>::max();
};

struct comparison {
  std::string name;
  std::string baseline_name;
  setup prepare;
  double seconds;
};

std::map<std::string, setup>& baselines() {
  static std::map<std::string, setup> all;
  return all;
}

/// The case and its baseline take turns, so that both meet the same clock speed and neighbours.
void measure(benchmark::State& state, const comparison* each) {
  stopwatch ours(each->prepare);
  stopwatch theirs(baselines().at(each->baseline_name));
  while (state.KeepRunning()) {
    double seconds = 0;
    for (int turn = 0; turn < 3 || seconds < each->seconds; ++turn) {
      seconds += theirs.sample() + ours.sample();
    }
    state.SetIterationTime(seconds);
  }
  state.SetLabel(each->baseline_name);
  state.counters["ns"] = ours.best_nanoseconds();
  state.counters["baseline_ns"] = theirs.best_nanoseconds();
  state.counters["ratio"] = ours.best_nanoseconds() / theirs.best_nanoseconds();
  state.counters["bytes"] = static_cast<double>(ours.bytes());
  state.counters["baseline_bytes"] = static_cast<double>(theirs.bytes());
  state.counters["error"] = ours.error();
}

class ratio_reporter final : public benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override {
    std::printf("# %s\nratio\tns\tbaseline_ns\tbytes\tbaseline_bytes\terror\tbaseline\tcase\n",
                std::string(cardinality::active_instruction_set()).c_str());
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const auto figure = [&run](const char* name) { return run.counters.at(name).value; };
      std::printf("%.3f\t%.3f\t%.3f\t%.0f\t%.0f\t%g\t%s\t%s\n", figure("ratio"), figure("ns"),
                  figure("baseline_ns"), figure("bytes"), figure("baseline_bytes"), figure("error"),
                  run.report_label.c_str(), run.run_name.function_name.c_str());
    }
    std::fflush(stdout);
  }
};

}  // namespace

void baseline(const std::string& name, setup prepare) { baselines()[name] = std::move(prepare); }

void compare(const std::string& name, const std::string& baseline_name, setup prepare,
             double seconds) {
  static std::deque<comparison> all;
  all.push_back({name, baseline_name, std::move(prepare), seconds});
  benchmark::RegisterBenchmark(name.c_str(), measure, &all.back())->UseManualTime()->Iterations(1);
}

void run_and_report() {
  ratio_reporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
}

}  // namespace bench
