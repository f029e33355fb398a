// Files that Redis, PostgreSQL and DataSketches wrote, against our sketches of the same items.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>

#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>

#include "support/reference_files.hpp"

namespace {

/// `sketch` with the items that a row of an index describes.
template <class Sketch>
Sketch with_items(Sketch sketch, const testing::row& row) {
  const std::string& pattern = row.at("pattern");
  const std::string text = pattern.starts_with("text:") ? pattern.substr(5) : pattern;
  const int count = std::stoi(row.at("n"));
  for (int i = 0; i < count; ++i) {
    if (pattern == "int64" || pattern == "{i}" || pattern.starts_with("bigint:")) {
      sketch.add(std::int64_t{i});
    } else if (pattern.starts_with("integer:")) {
      sketch.add(std::int32_t{i});
    } else if (pattern.starts_with("smallint:")) {
      sketch.add(static_cast<std::int16_t>(i));
    } else if (pattern != "double:i/2") {
      sketch.add(text.substr(0, text.find('{')).append(std::to_string(i)));
    } else if constexpr (requires { sketch.add(0.5); }) {
      sketch.add(i / 2.0);
    }
  }
  return sketch;
}

std::span<const std::byte> as_bytes(const std::string& text) {
  return std::as_bytes(std::span(text));
}

}  // namespace

TEST_CASE("Redis's strings") {
  using cardinality::redis::sketch;
  for (const auto& row : testing::reference_table("redis/index.tsv")) {
    CAPTURE(row.at("file"));
    const std::string image = testing::reference_text("redis/" + row.at("file"));
    const auto theirs = cardinality::deserialize<sketch>(as_bytes(image));
    CHECK(theirs.count() == std::stoull(row.at("count")));
    CHECK(theirs == with_items(sketch(), row));
  }
}

TEST_CASE("PostgreSQL's values") {
  namespace pg = cardinality::postgresql;
  for (const auto& row : testing::reference_table("postgresql/index.tsv")) {
    CAPTURE(row.at("file"));
    const auto settings = testing::settings_in(row.at("parameters"), ',');
    const auto number = [&](const char* name) { return std::stoi(settings.at(name)); };
    const pg::hasher hash(static_cast<std::uint32_t>(number("seed")));
    const std::string image = testing::reference_text("postgresql/" + row.at("file"));
    const auto ours = with_items(pg::sketch({number("log2m"), number("regwidth"),
                                             number("expthresh"), number("sparseon") != 0},
                                            hash),
                                 row);
    CHECK(cardinality::deserialize<pg::sketch>(as_bytes(image), hash) == ours);
    CHECK(std::ranges::equal(cardinality::serialize(ours), as_bytes(image)));
    if (row.at("count") == "NaN") {
      CHECK(std::abs(ours.estimate() / std::stod(row.at("n")) - 1) < 4 * ours.relative_error());
    } else {
      CHECK(ours.estimate() == Approx(std::stod(row.at("count"))).epsilon(1e-14));
    }
  }
}

TEST_CASE("DataSketches' images") {
  namespace ds = cardinality::datasketches;
  for (const auto& row : testing::reference_table("datasketches/index.tsv")) {
    CAPTURE(row.at("file"));
    auto settings = testing::settings_in(row.at("parameters"), ';');
    const std::string image = testing::reference_text("datasketches/" + row.at("file"));
    const double estimate = std::stod(row.at("estimate"));
    if (row.at("family") == "theta") {
      const ds::hasher hash(std::stoull(settings.at("seed")));
      const auto theirs = cardinality::deserialize<ds::theta>(as_bytes(image), hash);
      CHECK(theirs.estimate() == Approx(estimate).epsilon(1e-15));
      CHECK(set_intersection(with_items(ds::theta(17, hash), row), theirs) == theirs);
      CHECK(set_difference(with_items(ds::theta(17, hash), row), theirs).estimate() == 0);
      if (settings.at("version") == "4") {
        CHECK(
            std::ranges::equal(serialize(theirs, cardinality::encoding::compact), as_bytes(image)));
      }
      continue;
    }
    const auto theirs = cardinality::deserialize<ds::hll>(as_bytes(image));
    const auto ours = with_items(ds::hll(theirs.precision(), theirs.type()), row);
    CHECK((theirs | ours) == theirs);
    if (settings["ooo"] == "1") {
      // Their tables and our formula differ by 0.4% (rms) at lgK 10, and by less above.
      CHECK(theirs.estimate() == Approx(estimate).epsilon(4 * 0.004));
    } else {
      CHECK(theirs.estimate() == Approx(estimate).epsilon(3e-7));
    }
    if (settings["fullSize"] == "1") continue;
    CHECK((ours | theirs) == ours);
    if (settings["ooo"] != "1") CHECK(ours.estimate() == Approx(estimate).epsilon(3e-7));
  }
}
