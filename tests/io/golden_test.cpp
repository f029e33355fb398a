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

}  // namespace

TEST_CASE("the golden files are read, and written again byte for byte") {
  for (const testing::golden_file& file : testing::golden_files) {
    CAPTURE(file.file_name());
    std::ostringstream content;
    content << std::ifstream(golden_path(file), std::ios::binary).rdbuf();
    const std::string stored = content.str();
    const auto bytes = std::as_bytes(std::span(stored));
    const auto sketch = file.sketch();
    CHECK(cardinality::deserialize<cardinality::any_estimator>(
              bytes, testing::golden_file::golden_hasher) == sketch);
    CHECK(std::ranges::equal(serialize(sketch, file.how), bytes));
  }
}

// Hidden, so it runs only by name. It leaves existing files alone.
TEST_CASE("write the missing golden files", "[.]") {
  for (const testing::golden_file& file : testing::golden_files) {
    if (std::filesystem::exists(golden_path(file))) continue;
    std::ofstream out(golden_path(file), std::ios::binary);
    CHECK(serialize(file.sketch(), out, file.how).flush().good());
  }
}
