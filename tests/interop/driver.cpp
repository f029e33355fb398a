// interop_driver SYSTEM SEED STEP...: lets the tests against real systems work on one of our
// sketches.
//
//   new A B C D      PostgreSQL's four parameters; or lgK and the HLL type; or Theta's lgK;
//                    or BigQuery's two precisions; or Trino's
//   load FILE, merge FILE, intersect FILE, subtract FILE, save FILE, compact FILE
//   add TYPE FIRST LAST      integers, or their halves, or texts that end in them
//   estimate         prints it

#include <cstdint>
#include <cstdio>
#include <exception>
#include <fstream>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>
#include <cardinality/io/streams.hpp>

namespace {

namespace ds = cardinality::datasketches;
namespace pg = cardinality::postgresql;

class words {
 public:
  explicit words(std::span<char*> all) : rest_(all) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  int number() { return std::stoi(text()); }
  std::string text() {
    if (done()) throw std::runtime_error("an argument is missing");
    std::string first = rest_.front();
    rest_ = rest_.subspan(1);
    return first;
  }

 private:
  std::span<char*> rest_;
};

void renew(cardinality::redis::sketch& sketch, words& /*in*/) { sketch.clear(); }
void renew(pg::sketch& sketch, words& in) {
  sketch =
      pg::sketch({in.number(), in.number(), in.number(), in.number() != 0}, sketch.hash_function());
}
void renew(ds::hll& sketch, words& in) {
  sketch = ds::hll{in.number(), static_cast<ds::hll_type>(in.number())};
}
void renew(ds::theta& sketch, words& in) {
  sketch = ds::theta(in.number(), sketch.hash_function());
}

void renew(cardinality::bigquery::sketch& sketch, words& in) {
  sketch =
      cardinality::bigquery::sketch(cardinality::bigquery::parameters{in.number(), in.number()});
}
void renew(cardinality::trino::sketch& sketch, words& in) {
  sketch = cardinality::trino::sketch(in.number());
}

template <class Sketch>
void add_items(Sketch& sketch, words& in) {
  const std::string type = in.text();
  const int first = in.number();
  for (int i = first, last = in.number(); i < last; ++i) {
    if (type == "text") sketch.add(std::string("item-").append(std::to_string(i)));
    if (type == "long")
      sketch.add(std::string(static_cast<std::size_t>(i % 300), 'x').append(std::to_string(i)));
    if constexpr (requires { sketch.add(0.5); }) {
      if (type == "double") sketch.add(i / 2.0);
    }
    if (type == "smallint") sketch.add(static_cast<std::int16_t>(i));
    if (type == "integer") sketch.add(std::int32_t{i});
    if (type == "bigint") sketch.add(std::int64_t{i});
  }
}

template <class Sketch>
void run(Sketch sketch, words& in) {
  const auto load = [&] {
    std::ifstream file(in.text(), std::ios::binary);
    return cardinality::deserialize<Sketch>(file, sketch.hash_function());
  };
  while (!in.done()) {
    const std::string step = in.text();
    if (step == "new") renew(sketch, in);
    if (step == "add") add_items(sketch, in);
    if (step == "load") sketch = load();
    if (step == "merge") sketch = cardinality::set_union(sketch, load());
    if (step == "estimate") std::printf("%.17g\n", sketch.estimate());
    if (step == "save" || step == "compact") {
      std::ofstream file(in.text(), std::ios::binary);
      serialize(sketch, file,
                step == "save" ? cardinality::encoding::plain : cardinality::encoding::compact);
    }
    if constexpr (std::same_as<Sketch, ds::theta>) {
      if (step == "intersect") sketch = set_intersection(sketch, load());
      if (step == "subtract") sketch = set_difference(sketch, load());
    }
  }
}

}  // namespace

int main(int argc, char** argv) try {
  words in({argv + 1, argv + argc});
  const std::string system = in.text();
  const auto seed = static_cast<std::uint32_t>(in.number());
  if (system == "redis") run(cardinality::redis::sketch(), in);
  if (system == "postgresql") run(pg::sketch(pg::parameters(), pg::hasher(seed)), in);
  if (system == "bigquery") run(cardinality::bigquery::sketch(), in);
  if (system == "trino") run(cardinality::trino::sketch(), in);
  if (system == "hll") run(ds::hll(), in);
  if (system == "theta") run(ds::theta(12, ds::hasher(seed)), in);
} catch (const std::exception& failure) {
  std::fprintf(stderr, "%s\n", failure.what());
  return 1;
}
