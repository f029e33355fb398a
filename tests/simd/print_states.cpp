// print_states [SET]: prints the instruction set in use, and then a line for each sketch of a fixed
// series, which must not depend on that set. All threads start at once, on their first kernel.

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <iostream>
#include <latch>
#include <numeric>
#include <span>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include <cardinality/cardinality.hpp>

namespace {

namespace c = cardinality;

template <class Sketch>
void print(std::ostream& out, const Sketch& sketch) {
  out << Sketch::name() << ' ' << std::hexfloat << sketch.estimate();
  for (const c::encoding how : {c::encoding::plain, c::encoding::compact}) {
    const std::vector<std::byte> bytes = c::serialize(sketch, how);
    out << ' ' << c::fnv1a_hasher().hash_bytes(bytes) << ' '
        << c::deserialize<Sketch>(bytes).estimate();
  }
  out << '\n';
}

template <class Sketch>
void print_series(std::ostream& out, std::uint64_t size) {
  std::vector<std::uint64_t> numbers(60'000);
  std::iota(numbers.begin(), numbers.end(), std::uint64_t{0});
  std::vector<std::string> texts(2000);
  for (std::size_t i = 0; i < texts.size(); ++i) texts[i] = std::to_string(i * i);

  Sketch many(size);
  for (const std::size_t count : {std::size_t{7}, std::size_t{300}, numbers.size()}) {
    many.add_range(std::span(numbers).first(count));
    print(out, many);
  }
  Sketch some(size);
  some.add_range(texts);
  print(out, some);
  if constexpr (c::estimator<Sketch>) {
    c::merge_serialized(some, c::serialize(many, c::encoding::compact));
    print(out, some);
    many.merge(some);
    print(out, many);
  }
}

std::string all_series() {
  std::ostringstream out;
  for (const std::uint64_t precision : {4U, 11U}) {
    print_series<c::hyperloglog<>>(out, precision);
    print_series<c::hyperloglog<c::default_hasher, c::packed_storage<>>>(out, precision);
    print_series<c::loglog<>>(out, precision);
    print_series<c::hyperloglog_plus_plus<>>(out, precision);
    print_series<c::ultraloglog<>>(out, precision);
    print_series<c::exaloglog<>>(out, precision);
    print_series<c::martingale<c::hyperloglog<>>>(out, precision);
  }
  print_series<c::linear_counting<>>(out, 100'003);
  print_series<c::kmv<>>(out, 500);
  return out.str();
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 1) c::use_instruction_set(argv[1]);

  std::array<std::string, 4> results;
  std::latch start(results.size());
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (std::string& result : results) {
    threads.emplace_back([&] {
      start.arrive_and_wait();
      result = all_series();
    });
  }
  for (std::thread& thread : threads) thread.join();

  std::cout << c::active_instruction_set() << '\n' << results[0];
  for (const std::string& result : results) {
    if (result != results[0]) return 1;
  }
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
