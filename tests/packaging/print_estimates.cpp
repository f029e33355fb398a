// Prints estimates in full, so that builds with different flags can be compared.

#include <cstdio>

#include <cardinality/cardinality.hpp>

int main() {
  for (const auto name : cardinality::estimator_names()) {
    auto sketch = cardinality::make_estimator(name);
    for (int item = 1; item <= 100'000; ++item) {
      sketch.add(item);
      if (item % 5000 == 0) std::printf("%.17g\n", sketch.estimate());
    }
  }
}
