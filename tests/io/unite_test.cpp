#include <cstdint>
#include <string_view>
#include <utility>

#include "io/frames.hpp"
#include "support/sketches.hpp"

namespace {

using cardinality::any_estimator;

any_estimator named_sketch(std::string_view name, int precision, std::uint64_t first,
                           std::uint64_t last) {
  const bool by_precision = name != "kmv" && name != "linear_counting";
  return testing::filled(
      cardinality::make_estimator(name, by_precision ? precision : 1 << precision), first, last);
}

}  // namespace

TEST_CASE("unite_serialized gives the set_union of the loaded sketch") {
  for (const auto name : cardinality::estimator_names()) {
    const bool has_bitmap = name.ends_with("counting");
    for (const int precision : {6, 8, 10}) {
      for (const std::uint64_t count : {0U, 5U, 3000U}) {
        CAPTURE(name, precision, count);
        const auto ours = named_sketch(name, 8, 0, 20);
        const auto theirs = named_sketch(name, precision, 10, 10 + count);
        for (const auto how : testing::encodings) {
          auto united = ours;
          if (has_bitmap && precision != 8) {
            CHECK_REFUSED(precision_mismatch, "cannot combine",
                          unite_serialized(united, serialize(theirs, how)));
            CHECK(united == ours);
          } else {
            unite_serialized(united, serialize(theirs, how));
            CHECK(united == set_union(ours.sketch(), theirs.sketch()));
          }
        }
      }
    }
  }
}

TEST_CASE("unite_serialized makes the plain kind of it and its sparse one, in either order") {
  for (const auto& [plain_name, sparse_name] : {std::pair("hyperloglog", "hyperloglog_plus_plus"),
                                                std::pair("ultraloglog", "sparse_ultraloglog"),
                                                std::pair("exaloglog", "sparse_exaloglog")}) {
    for (const int precision : {6, 8, 10}) {
      for (const std::uint64_t count : {5U, 3000U}) {
        CAPTURE(sparse_name, precision, count);
        const auto plain = named_sketch(plain_name, 8, 0, 20);
        const auto sparse = named_sketch(sparse_name, precision, 20, 20 + count);
        auto a = plain;
        auto b = sparse;
        unite_serialized(a, serialize(sparse));
        unite_serialized(b, serialize(plain));
        CHECK(a == named_sketch(plain_name, std::min(precision, 8), 0, 20 + count));
        CHECK(a == b);
        CHECK(a == set_union(sparse, plain));
      }
    }
  }
}

TEST_CASE("unite_serialized refuses a larger sketch whose sparse limit is lower") {
  const auto before = named_sketch("hyperloglog_plus_plus", 8, 0, 20);
  auto sketch = before;
  const cardinality::hyperloglog_plus_plus<> early{10, {}, cardinality::sparse_limit{3}};
  CHECK_REFUSED(precision_mismatch, "sparse limit 3",
                unite_serialized(sketch, serialize(testing::filled(early, 0, 900))));
  CHECK(sketch == before);
}

TEST_CASE("a refused unite_serialized changes nothing") {
  const auto before = named_sketch("martingale_hyperloglog", 8, 0, 20);
  auto sketch = before;
  const auto late_fault = testing::framed(testing::bytes_of({1, 1, 0, 4, 0, 1, 2, 0, 5, 0, 62}));
  CHECK_REFUSED(corrupt_data, "holds 62", unite_serialized(sketch, late_fault));
  CHECK_REFUSED(kind_mismatch, "found kmv",
                unite_serialized(sketch, serialize(cardinality::kmv{9})));
  CHECK_REFUSED(hasher_mismatch, "seed 7",
                unite_serialized(sketch, serialize(cardinality::hyperloglog{
                                             4, cardinality::default_hasher{7}})));
  CHECK_REFUSED(limit_exceeded, "limit is 999",
                unite_serialized(sketch, serialize(cardinality::hyperloglog{12}),
                                 cardinality::read_limit{999}));
  CHECK(try_unite_serialized(sketch, late_fault) == cardinality::errc::corrupt_data);
  CHECK(try_unite_serialized(sketch, std::string("junk")) == cardinality::errc::corrupt_data);
  CHECK(sketch == before);
  CHECK_FALSE(try_unite_serialized(sketch, serialize(cardinality::hyperloglog{8})));
  CHECK(sketch == before.sketch());
}
