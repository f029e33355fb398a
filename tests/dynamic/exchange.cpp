// The side of C++ in tests/python/test_clients.py.
//   exchange write FOLDER        stores sketches and maps with unusual options and keys
//   exchange copy FORMAT SEED    loads standard input, and stores it again on standard output

#include <array>
#include <chrono>
#include <cstdint>
#include <exception>
#include <fstream>
#include <iostream>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/dynamic.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>

namespace {

namespace c = cardinality;

constexpr c::default_hasher unusual_seed(UINT64_MAX - 1);

void put(std::ostream&& out, const std::vector<std::byte>& bytes) {  // NOLINT(*-not-moved)
  out.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes)).flush();
}

/// Each sketch, and each key, has the texts "0" to "299".
template <class Sketch>
Sketch filled(Sketch sketch) {
  for (int item = 0; item < 300; ++item) sketch.add(std::to_string(item));
  return sketch;
}

void write_all(const std::string& folder) {
  const auto save = [&folder](const std::string& name, const auto& stored) {
    put(std::ofstream(folder + "/" + name, std::ios::binary), c::serialize(stored));
  };
  const auto save_map = [&save]<class Key>(const std::string& name, const c::any_estimator& model,
                                           const std::vector<Key>& keys) {
    c::sketch_map<Key, c::any_estimator> map(model);
    for (const Key& key : keys) map.merge(key, filled(model));
    save("map-" + name, map);
  };

  std::vector<c::any_estimator> models{
      c::hyperloglog_plus_plus<>{12, unusual_seed, c::sparse_limit{100}},
      c::adaptive_counting<>{9, unusual_seed, c::bitmap_size{777}}};
  for (const std::string_view name : c::estimator_names())
    models.push_back(c::make_estimator(name, name == "linear_counting" ? 999 : 9, unusual_seed));
  for (std::size_t i = 0; i < models.size(); ++i) {
    save("cardinality-" + std::to_string(i), filled(models[i]));
    save_map(std::to_string(i), models[i].sketch(), std::vector<std::string>{"", "\xff\t"});
  }
  save("cardinality-sample", c::kmv_sample(filled(c::kmv<>{64, unusual_seed})));
  save("postgresql", filled(c::postgresql::sketch({9, 4, 16, false}, c::postgresql::hasher(7))));
  save("datasketches", filled(c::datasketches::hll(7, c::datasketches::hll_type::hll_4)));
  save("theta", filled(c::datasketches::theta(12, c::datasketches::hasher(7))));
  save("bigquery", filled(c::bigquery::sketch({.precision = 9, .sparse_precision = 17})));

  using namespace std::chrono;
  save_map("int8", models[0], std::vector<std::int8_t>{-128, 5});
  save_map("bytes", models[1], std::vector<std::array<char, 3>>{{'a', 'b', 'c'}, {'x', 0, 'z'}});
  save_map("wide", models[0], std::vector{-(__int128_t{1} << 100), __int128_t{1} << 64});
  save_map("ticks", models[0],
           std::vector{steady_clock::time_point(-1ns), steady_clock::time_point()});
  using group = std::tuple<sys_days, sys_time<milliseconds>, std::optional<std::uint16_t>>;
  save_map("tuple", models[0],
           std::vector<group>{{year(2026) / 1 / 2, sys_time<milliseconds>(-1ms), 7},
                              {year(2026) / 1 / 2, sys_time<milliseconds>(-1ms), std::nullopt}});
}

void copy(const c::load_options& options) {
  const std::vector<std::byte> bytes = read_serialized(std::cin, options);
  const bool is_map =
      options.format == c::sketch_format::own && c::describe(bytes).name == "sketch_map";
  put(std::ostream(std::cout.rdbuf()), is_map ? serialize(c::any_sketch_map::load(bytes))
                                              : serialize(c::any_sketch::load(bytes, options)));
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (arguments.at(0) == "write") {
    write_all(arguments.at(1));
  } else {
    copy({c::format_named(arguments.at(1)), std::stoull(arguments.at(2))});
  }
} catch (const std::exception& failure) {
  std::cerr << failure.what() << '\n';
  return 1;
}
