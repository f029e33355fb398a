// Four threads add to one sketch, without a lock.

#include <iostream>
#include <thread>
#include <vector>

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/storage/atomic_storage.hpp>

int main() {
  cardinality::hyperloglog<cardinality::default_hasher, cardinality::atomic_storage<>> flows{14};

  // Each thread sees 200,000 flows, half of which the next one sees too.
  std::vector<std::thread> threads;
  for (const int first : {0, 100'000, 200'000, 300'000}) {
    threads.emplace_back([&flows, first] {
      for (int flow = first; flow < first + 200'000; ++flow) flows.add(flow);
    });
  }
  for (auto& thread : threads) thread.join();

  const auto [lower, upper] = flows.bounds(0.999);
  std::cout << "flows: " << flows.count() << " (" << lower << " to " << upper << ")\n";
}
