#include <cstddef>
#include <cstdint>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/io/serialize.hpp>

#include "count.hpp"
#include "distinct/scratch_file.hpp"
#include "support/catch.hpp"

namespace {

using program_sketch = cardinality::sparse<cardinality::exaloglog<>>;
using program_map = cardinality::sketch_map<std::string>;

constexpr cardinality::default_hasher seeded_hash(7);

distinct::sketch tool_sketch() {
  distinct::sketch_choice choice;
  choice.algorithm = program_sketch::name();
  choice.precision = 8;
  choice.seed = seeded_hash.seed();
  return make_sketch(choice);
}

template <cardinality::serializable Stored>
Stored loaded(const std::vector<std::byte>& bytes) {
  return cardinality::deserialize<Stored>(bytes, seeded_hash);
}

distinct::count_options reading_of(const testing::scratch_file& file) {
  distinct::count_options options;
  options.paths = {file.path()};
  options.threads = 3;
  return options;
}

}  // namespace

TEST_CASE("a table gives a program's own map, and the same bad line, wherever it is cut") {
  std::mt19937 random(1);
  program_map expected{8, seeded_hash};
  std::string text = "user,page\r\n";
  std::size_t lines = 1;
  for (int row = 0; row < 9000; ++row) {
    const std::string user = std::to_string(random() % 2000);
    const std::string page(random() % 3 == 0 ? random() % 90 : 0, 'p');
    const bool quoted = random() % 2 == 0;
    expected.add(quoted ? page + "\r\n1,\"" : page, user);
    text.append(user).append(quoted ? ",\"" + page + "\r\n1,\"\"\"" : "," + page);
    text += random() % 2 == 0 ? "\r\n" : "\n";
    lines += quoted ? 2 : 1;
  }
  const testing::scratch_file sound(text);
  const testing::scratch_file broken(text + "1,2,3\n" + text + '"');
  distinct::csv_options csv;
  csv.table.columns = {"user"};

  for (const std::size_t buffer_size : {2U, 63U, 64U, 65U, 1000U, 65'536U}) {
    CAPTURE(buffer_size);
    distinct::count_options options = reading_of(sound);
    options.reading.buffer_size = buffer_size;
    const auto counts = count_rows_by({"page"}, tool_sketch(), options, csv);
    CHECK(loaded<program_map>(serialize(counts->gathered())) == expected);
    options.paths = {broken.path()};
    try {
      count_rows_by({"page"}, tool_sketch(), options, csv);
      FAIL_CHECK("nothing was thrown");
    } catch (const std::runtime_error& refusal) {
      INFO(refusal.what());
      CHECK(std::string_view(refusal.what()).find(": line " + std::to_string(lines + 1) + " has") !=
            std::string_view::npos);
    }
  }
}

TEST_CASE("integers and combinations are the items that a program adds") {
  const testing::scratch_file table("a,b\n42,-1\n18446744073709551615,0\n");
  distinct::count_options options = reading_of(table);
  distinct::csv_options csv;
  const auto counted = [&] {
    return loaded<program_sketch>(serialize(count_rows(tool_sketch(), options, csv)));
  };
  const auto sketch_with = [](const auto&... items) {
    program_sketch made{8, seeded_hash};
    (made.add(items), ...);
    return made;
  };
  using texts = std::tuple<std::string_view, std::string_view>;

  csv.table.columns = {"b"};
  CHECK(counted() == sketch_with("-1", "0"));
  csv.table.columns = {"b", "a"};
  CHECK(counted() == sketch_with(texts("-1", "42"), texts("0", "18446744073709551615")));
  options.items.type = distinct::item_type::integer;
  CHECK(counted() == sketch_with(std::tuple(-1, 42), std::tuple(0, UINT64_MAX)));
  csv.table.columns = {"a"};
  CHECK(counted() == sketch_with(42, UINT64_MAX));
}

TEST_CASE("lines are hashed with the seed, however long they are, or as integers") {
  const std::string long_text(200'000, 'x');
  const testing::scratch_file texts("42\n" + long_text);
  program_sketch expected{8, seeded_hash};
  expected.add("42");
  expected.add(long_text);
  CHECK(loaded<program_sketch>(serialize(count_lines(tool_sketch(), reading_of(texts)))) ==
        expected);

  const testing::scratch_file integers("42\n-7\n");
  distinct::count_options options = reading_of(integers);
  options.items.type = distinct::item_type::integer;
  expected.clear();
  expected.add(42);
  expected.add(-7);
  CHECK(loaded<program_sketch>(serialize(count_lines(tool_sketch(), options))) == expected);
}
