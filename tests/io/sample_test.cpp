#include <cstdint>
#include <sstream>

#include "io/frames.hpp"
#include "support/sketches.hpp"

TEST_CASE("a stored kmv_sample goes on as the original would") {
  using namespace cardinality;
  const auto a = testing::filled(kmv{100}, 0, 5000);
  const auto b = testing::filled(kmv{300}, 2000, 9000);
  const auto few = testing::filled(kmv{100}, 0, 7);
  for (const kmv_sample<>& sample : {set_intersection(a, b), set_difference(a, a), kmv_sample(few),
                                     set_difference(few, few), set_union(kmv_sample(a), b)}) {
    for (const encoding how : testing::encodings) {
      const auto bytes = serialize(sample, how);
      CHECK(bytes.size() == serialized_size(sample, how));
      CHECK(bytes.size() <= serialized_size(sample));
      CHECK(describe(bytes).name == "kmv_sample");
      CHECK(describe(bytes).size == sample.hashes().size());
      auto stream = testing::stream_of(bytes);
      const auto loaded = deserialize<kmv_sample<>>(stream);
      CHECK(loaded == sample);
      CHECK(loaded.bounds() == sample.bounds());
      CHECK(set_intersection(loaded, b) == set_intersection(sample, b));

      kmv_sample target(b);
      CHECK(try_deserialize(bytes, target, read_limit{loaded.memory_usage() - 1}) ==
            errc::limit_exceeded);
      CHECK(target == kmv_sample(b));
      CHECK(!try_deserialize(bytes, target, read_limit{loaded.memory_usage()}));
      CHECK(target == sample);
    }
  }
  CHECK(kmv_sample(a) != kmv_sample(b));
}

TEST_CASE("a kmv_sample is no estimator, and its damage is named") {
  using namespace cardinality;
  any_estimator any = testing::filled(kmv{9}, 0, 50);
  const auto bytes = serialize(kmv_sample(*any.get_if<kmv<>>()));
  CHECK_REFUSED(kind_mismatch, "found kmv_sample", deserialize<any_estimator>(bytes));
  CHECK_REFUSED(kind_mismatch, "found kmv_sample", merge_serialized(any, bytes));
  CHECK_REFUSED(kind_mismatch, "found kmv_sample", unite_serialized(any, bytes));
  CHECK_REFUSED(kind_mismatch, "found kmv", deserialize<kmv_sample<>>(serialize(any)));
  CHECK_REFUSED(hasher_mismatch, "seed 3", deserialize<kmv_sample<>>(bytes, default_hasher{3}));

  const auto load = [](std::initializer_list<unsigned> body, unsigned its_version = 2) {
    return deserialize<kmv_sample<>>(testing::framed(testing::bytes_of(body), its_version));
  };
  CHECK(load({12, 1, 0, 2, 1, 2, 0, 0, 0, 0, 0, 0, 0, 1, 0, 3}).hashes().size() == 2);
  CHECK_REFUSED(corrupt_data, "threshold 1",
                load({12, 1, 0, 2, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0, 3}));
  CHECK_REFUSED(corrupt_data, "threshold 0", load({12, 1, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0}));
  CHECK_REFUSED(corrupt_data, "option 2", load({12, 1, 0, 0, 2, 0}));
  CHECK_REFUSED(corrupt_data, "cut short", load({12, 1, 0, 255, 255, 255, 127, 0, 0}));
  CHECK_REFUSED(corrupt_data, "version 1 has no", load({12, 1, 0, 0, 0, 0}, 1));
  CHECK_REFUSED(unsupported_version, "form 2", load({12, 1, 0, 0, 0, 2}));
}
