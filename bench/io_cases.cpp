#include <cstddef>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "comparison.hpp"
#include "data.hpp"

namespace bench {

void register_io_cases() {
  using cardinality::hyperloglog;

  compare("bytes: hyperloglog serialize", "memcpy", {0, 12}, [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0)] { keep(serialize(sketch)); }};
  });
  compare("bytes: hyperloglog deserialize", "memcpy", {0, 12}, [] {
    return work{1, [bytes = serialize(holding_part(hyperloglog{14}, 0))] {
                  keep(cardinality::deserialize<hyperloglog<>>(bytes));
                }};
  });
  compare("bytes: hyperloglog serialize, compact", "histogram", {}, [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0)] {
                  keep(serialize(sketch, cardinality::encoding::compact));
                }};
  });
  compare("bytes: hyperloglog deserialize, compact", "histogram", {20, 20}, [] {
    return work{
        1, [bytes = serialize(holding_part(hyperloglog{14}, 0), cardinality::encoding::compact)] {
          keep(cardinality::deserialize<hyperloglog<>>(bytes));
        }};
  });
  compare("bytes: hyperloglog merge_serialized", "memcpy", {}, [] {
    return work{1, [sketch = holding_part(hyperloglog{14}, 0),
                    bytes = serialize(holding_part(hyperloglog{14}, 1))]() mutable {
                  merge_serialized(sketch, bytes);
                }};
  });
}

}  // namespace bench
