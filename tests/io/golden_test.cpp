#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>

#include "io/golden.hpp"
#include "support/helpers.hpp"

namespace {

struct named_file {
  std::string name;
  cardinality::encoding how;

  [[nodiscard]] std::string file_name() const { return name; }
};

std::string golden_path(const auto& file) {
  return std::string(CARDINALITY_GOLDEN_DIR "/").append(file.file_name());
}

std::string golden_bytes(const auto& file) {
  std::ostringstream content;
  content << std::ifstream(golden_path(file), std::ios::binary).rdbuf();
  return content.str();
}

void write_if_missing(const auto& file, const auto& stored) {
  if (std::filesystem::exists(golden_path(file))) return;
  std::ofstream out(golden_path(file), std::ios::binary);
  serialize(stored, out, file.how);
  CHECK(out.flush().good());
}

/// Calls `use` with the sketch that the file holds.
template <class Use>
void with_golden_sketch(const testing::golden_file& file, Use use) {
  const auto sketch = file.sketch();
  if (file.name == "kmv_sample") {
    use(cardinality::kmv_sample(*sketch.get_if<cardinality::kmv<>>()));
  } else {
    use(sketch);
  }
}

}  // namespace

TEST_CASE("the golden files are read, and written again byte for byte") {
  for (const testing::golden_file& file : testing::golden_files) {
    CAPTURE(file.file_name());
    const std::string stored = golden_bytes(file);
    with_golden_sketch(file, [&]<class Sketch>(const Sketch& sketch) {
      CHECK(cardinality::deserialize<Sketch>(stored, testing::golden_file::golden_hasher) ==
            sketch);
      CHECK(stored.at(3) == file.version);
      CHECK(std::ranges::equal(serialize(sketch, file.how), std::as_bytes(std::span(stored))) ==
            file.still_written());
    });
  }
}

TEST_CASE("so are the golden maps") {
  for (const testing::golden_map& file : testing::golden_maps) {
    CAPTURE(file.file_name());
    const std::string stored = golden_bytes(file);
    file.visit([&]<class Map>(const Map& map) {
      CHECK(cardinality::deserialize<Map>(stored, testing::golden_file::golden_hasher) == map);
      CHECK(std::ranges::equal(serialize(map, file.how), std::as_bytes(std::span(stored))));
    });
  }
}

TEST_CASE("so are the golden windows") {
  testing::for_each_golden_window([]<class Made>(const char* name, const Made& made, auto how) {
    CAPTURE(name);
    const std::string stored = golden_bytes(named_file{name, how});
    CHECK(cardinality::deserialize<Made>(stored, testing::golden_file::golden_hasher) == made);
    CHECK(std::ranges::equal(serialize(made, how), std::as_bytes(std::span(stored))));
  });
}

// Hidden, so it runs only by name.
TEST_CASE("write the missing golden files", "[.]") {
  for (const testing::golden_file& file : testing::golden_files) {
    with_golden_sketch(file, [&](const auto& sketch) { write_if_missing(file, sketch); });
  }
  for (const testing::golden_map& file : testing::golden_maps) {
    file.visit([&](const auto& map) { write_if_missing(file, map); });
  }
  testing::for_each_golden_window([](const char* name, const auto& made, auto how) {
    write_if_missing(named_file{name, how}, made);
  });
}
