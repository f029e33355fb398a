#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>

#include "io/golden.hpp"
#include "support/helpers.hpp"

namespace {

std::string golden_path(const testing::golden_file& file) {
  return std::string(CARDINALITY_GOLDEN_DIR "/").append(file.file_name());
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
    std::ostringstream content;
    content << std::ifstream(golden_path(file), std::ios::binary).rdbuf();
    const std::string stored = content.str();
    with_golden_sketch(file, [&]<class Sketch>(const Sketch& sketch) {
      CHECK(cardinality::deserialize<Sketch>(stored, testing::golden_file::golden_hasher) ==
            sketch);
      CHECK(stored.at(3) == file.version);
      CHECK(std::ranges::equal(serialize(sketch, file.how), std::as_bytes(std::span(stored))) ==
            file.still_written());
    });
  }
}

// Hidden, so it runs only by name. It leaves existing files alone.
TEST_CASE("write the missing golden files", "[.]") {
  for (const testing::golden_file& file : testing::golden_files) {
    if (std::filesystem::exists(golden_path(file))) continue;
    std::ofstream out(golden_path(file), std::ios::binary);
    with_golden_sketch(file, [&](const auto& sketch) { serialize(sketch, out, file.how); });
    CHECK(out.flush().good());
  }
}
