#pragma once

// Many seeded runs of an estimator, compared with its theory.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include <cardinality/cardinality.hpp>

namespace testing {

/// The errors of many estimates of one count.
class outcomes {
 public:
  explicit outcomes(double count) : count_(count) {}

  void record(double estimate, cardinality::interval bounds) {
    const double error = estimate / count_ - 1;
    ++runs_;
    sum_ += error;
    squares_ += error * error;
    covered_ += bounds.lower <= count_ && count_ <= bounds.upper ? 1 : 0;
  }

  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double runs() const { return runs_; }
  [[nodiscard]] double bias() const { return sum_ / runs_; }
  [[nodiscard]] double error() const { return std::sqrt(squares_ / runs_); }
  [[nodiscard]] double coverage() const { return covered_ / runs_; }

 private:
  double count_;
  double runs_ = 0;
  double sum_ = 0;
  double squares_ = 0;
  double covered_ = 0;
};

/// Whole counts from 1 to `last`, each `factor` times the one before or else one more.
inline std::vector<outcomes> counts_up_to(double last, double factor, double first = 1) {
  std::vector<outcomes> all{outcomes(first)};
  while (all.back().count() < last) {
    const double count = all.back().count();
    all.emplace_back(std::min(last, std::max(count + 1, std::floor(count * factor))));
  }
  return all;
}

inline constexpr auto default_formula = [](const auto& sketch) { return sketch.estimate(); };

/// Adds 1 to a decimal number whose digits are not all 9, which is faster than writing the next.
inline void increment(std::string& number) {
  auto digit = number.rbegin();
  for (; *digit == '9'; ++digit) *digit = '0';
  ++*digit;
}

/// Feeds real items to `runs` sketches from `make(hasher)`, and records them at each count. The
/// runs take turns at sequential, strided and text keys.
template <class Make, class Estimate = decltype(default_formula)>
std::vector<outcomes> insert_trials(Make make, std::vector<outcomes> counts, unsigned runs,
                                    Estimate estimate = {}) {
  for (unsigned run = 0; run < runs; ++run) {
    auto sketch = make(cardinality::default_hasher{run});
    std::uint64_t next = 0;
    // XXH3 folds its seed into a short text so directly that runs would share hashes.
    std::string text = std::to_string(std::uint64_t{run} * 10'000'000'000);
    for (outcomes& at : counts) {
      for (const auto end = static_cast<std::uint64_t>(at.count()); next < end; ++next) {
        if (run % 3 == 2) {
          sketch.add(text);
          increment(text);
        } else {
          sketch.add(run % 3 == 0 ? next : next << 32);
        }
      }
      at.record(estimate(sketch), sketch.bounds());
    }
  }
  return counts;
}

inline double exponential(std::mt19937_64& random) {
  return -std::log((static_cast<double>(random() >> 11) + 1) * 0x1p-53);
}

using arrival = std::pair<double, std::uint64_t>;

/// The bits of positive numbers are in their order. A radix sort on the top 22 leaves so little to
/// do that an insertion sort finishes, in a fraction of the time of `std::sort`.
inline void sort_by_time(std::vector<arrival>& arrivals) {
  std::vector<arrival> other(arrivals.size());
  for (const int shift : {41, 52}) {
    const auto digit = [shift](const arrival& each) {
      return static_cast<std::size_t>(std::bit_cast<std::uint64_t>(each.first) >> shift & 2047);
    };
    std::array<std::uint32_t, 2048> starts{};
    for (const arrival& each : arrivals) ++starts[digit(each)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const arrival& each : arrivals) other[starts[digit(each)]++] = each;
    arrivals.swap(other);
  }
  for (std::size_t next = 1; next < arrivals.size(); ++next) {
    for (std::size_t at = next; at > 0 && arrivals[at] < arrivals[at - 1]; --at) {
      std::swap(arrivals[at], arrivals[at - 1]);
    }
  }
}

/// Reaches huge counts without the items. After some real ones, each value of each register gets
/// the random time at which an item would first bring it, and only those hashes are inserted.
template <class Make, class Rule, class Estimate = decltype(default_formula)>
std::vector<outcomes> arrival_trials(Make make, Rule rule, std::vector<outcomes> counts,
                                     unsigned runs, Estimate estimate = {}) {
  const std::size_t registers = std::size_t{1} << rule.precision;
  const std::size_t real_items = 20 * registers;
  std::mt19937_64 random(1);
  std::vector<arrival> arrivals;
  for (unsigned run = 0; run < runs; ++run) {
    auto sketch = make(cardinality::default_hasher());
    for (std::size_t i = 0; i < real_items; ++i) sketch.add_hash(random());
    arrivals.clear();
    for (int value = 1; value <= rule.top_rank(); ++value) {
      const double mean_wait = std::ldexp(1.0, rule.precision + rule.exponent(value));
      for (std::size_t index = 0; index < registers; ++index) {
        const double time = static_cast<double>(real_items) + mean_wait * exponential(random);
        if (time <= counts.back().count()) arrivals.emplace_back(time, rule.witness(index, value));
      }
    }
    sort_by_time(arrivals);
    auto next = arrivals.begin();
    for (outcomes& at : counts) {
      for (; next != arrivals.end() && next->first <= at.count(); ++next)
        sketch.add_hash(next->second);
      at.record(estimate(sketch), sketch.bounds());
    }
  }
  return counts;
}

/// The same for KMV, whose smallest hashes are sums of exponential gaps.
inline std::vector<outcomes> gap_trials(std::size_t k, std::vector<outcomes> counts,
                                        unsigned runs) {
  std::mt19937_64 random(1);
  for (outcomes& at : counts) {
    for (unsigned run = 0; run < runs; ++run) {
      cardinality::kmv sketch{k};
      double position = 0;
      for (std::size_t i = 0; i < k + k / 4 + 8; ++i) {
        position += exponential(random) * 0x1p64 / at.count();
        sketch.add_hash(static_cast<std::uint64_t>(position));
      }
      at.record(sketch.estimate(), sketch.bounds());
    }
  }
  return counts;
}

}  // namespace testing
