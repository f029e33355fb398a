// Columns as engines hold them, beside plain arrays of the same values.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <cardinality/cardinality.hpp>

#include "data.hpp"

namespace bench {
namespace {

using cardinality::nullable;
using cardinality::text_column;
using sketch = cardinality::sparse<cardinality::exaloglog<>>;

/// The same rows in each form. A tenth of them, at random, is NULL in the forms that can say so.
struct table {
  table() : validity(integers().size() / 8) {
    for (const std::uint64_t id : integers()) {
      const std::uint64_t random = cardinality::default_hasher(1)(id);
      const bool valid = random % 10 != 0;
      validity[id / 8] |= static_cast<std::uint8_t>((valid ? 1U : 0U) << id % 8);
      optionals.push_back(valid ? std::optional(id) : std::nullopt);
      narrow.push_back(static_cast<std::int32_t>(id));
      keys.push_back(random / 10 % 100'000);
    }
    for (const std::string& text : strings())
      offsets.push_back(static_cast<std::int32_t>(characters.append(text).size()));
  }

  std::vector<std::uint8_t> validity;
  std::vector<std::optional<std::uint64_t>> optionals;
  std::vector<std::int32_t> narrow;
  std::vector<std::uint64_t> keys;
  std::string characters;
  std::vector<std::int32_t> offsets{0};
};

const table& rows() {
  static const table all;
  return all;
}

/// Gives a new `Target` the columns that these functions return.
template <class Target, class... MakeColumn>
setup filling(int precision, MakeColumn... column) {
  return [=] {
    return work{(column().size(), ...), [=] {
                  Target target{precision};
                  target.add_range(column()...);
                  keep(target);
                }};
  };
}

}  // namespace

void register_column_cases() {
  const auto with_nulls = [](auto column) {
    return [column] { return nullable(column(), rows().validity); };
  };
  const auto wide = [] { return std::span(integers()); };
  const auto narrow = [] { return std::span(rows().narrow); };
  const auto keys = [] { return std::span(rows().keys); };
  const auto texts = [] { return text_column(rows().offsets, rows().characters); };
  const auto beside = [](const std::string& name, const setup& plain, const setup& other) {
    baseline("plain " + name, plain);
    compare("columns: " + name, "plain " + name, other);
  };

  beside("`nullable`, 64-bit integers", filling<sketch>(11, wide),
         filling<sketch>(11, with_nulls(wide)));
  beside("the same into `hyperloglog{14}`", filling<cardinality::hyperloglog<>>(14, wide),
         filling<cardinality::hyperloglog<>>(14, with_nulls(wide)));
  beside("`nullable`, 32-bit integers", filling<sketch>(11, narrow),
         filling<sketch>(11, with_nulls(narrow)));
  beside("`std::optional`, 64-bit integers", filling<sketch>(11, wide),
         filling<sketch>(11, [] { return std::span(rows().optionals); }));

  const setup plain_texts = filling<sketch>(11, [] { return std::span(strings()); });
  beside("`text_column`, no NULLs", plain_texts, filling<sketch>(11, texts));
  beside("`nullable` `text_column`", plain_texts, filling<sketch>(11, with_nulls(texts)));

  using map = cardinality::sketch_map<std::uint64_t>;
  beside("`nullable` items of a map with 100,000 keys", filling<map>(11, keys, wide),
         filling<map>(11, keys, with_nulls(wide)));
}

}  // namespace bench
