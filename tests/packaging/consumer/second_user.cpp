#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "consumer.hpp"

void fill(cardinality::hyperloglog<>& sketch) {
  std::vector<std::uint64_t> ids(100'000);
  std::iota(ids.begin(), ids.end(), 0);
  cardinality::hyperloglog other{sketch.precision()};
  other.add_range(ids);
  other.add(std::string(1000, 'x'));
  sketch.merge(cardinality::deserialize<cardinality::hyperloglog<>>(serialize(other)));
}
