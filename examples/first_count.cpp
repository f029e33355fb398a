// A million visits by fifty thousand users, counted in 16 KiB.

#include <iostream>
#include <string>

#include <cardinality/estimators/hyperloglog.hpp>

int main() {
  cardinality::hyperloglog visitors{14};
  for (int visit = 0; visit < 1'000'000; ++visit)
    visitors.add("user-" + std::to_string(visit % 50'000));

  const auto [lower, upper] = visitors.bounds(0.999);
  std::cout << "visitors: " << visitors.count() << " (" << lower << " to " << upper << ")\n";
}
