// Hashes and files of ZetaSketch and Airlift, against our sketches of the same items.

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/trino.hpp>

#include "support/reference_files.hpp"

namespace {

namespace bq = cardinality::bigquery;
namespace trino = cardinality::trino;

/// Calls `use` with a literal of a type that the tables name.
template <class Use>
void with_literal(const std::string& type, const std::string& literal, Use use) {
  if (type == "int64" || type == "bigint") {
    use(static_cast<std::int64_t>(std::stoll(literal)));
  } else if (type == "int32") {
    use(cardinality::detail::little_bytes<4>(static_cast<std::uint64_t>(std::stoll(literal))));
  } else if (type == "bytes") {
    use(cardinality::from_hex(literal));
  } else if (type != "double") {
    use(literal);
  } else if constexpr (std::invocable<Use, double>) {
    use(std::stod(literal));
  }
}

template <class Sketch>
void add_literal(Sketch& sketch, const std::string& type, const std::string& literal) {
  const auto hash = sketch.hash_function();
  if (type == "hash") {
    sketch.add_hash(std::stoull(literal));
    return;
  }
  with_literal(type, literal, [&]<class Item>(const Item& item) -> decltype(sketch.add(item)) {
    if (type == "int32") {
      sketch.add_hash(hash(item));
    } else {
      sketch.add(item);
    }
  });
}

/// The union of the parts, after the items that a row of an index describes were dealt to them.
template <class Sketch>
Sketch rebuilt(std::vector<Sketch> parts, const testing::row& row, const testing::row& settings) {
  const std::string& pattern = row.at("pattern");
  const std::string type = pattern.substr(0, pattern.find(':'));
  const int first = std::stoi(settings.at("first"));
  const int repeats = settings.contains("repeat") ? std::stoi(settings.at("repeat")) : 1;
  for (int i = first, end = first + std::stoi(row.at("n")); i < end; ++i) {
    std::string literal = pattern.substr(type.size() + 1);
    if (const auto place = literal.find("{i}"); place != std::string::npos)
      literal.replace(place, 3, std::to_string(i));
    for (int again = 0; again < repeats; ++again)
      add_literal(parts[static_cast<std::size_t>(i) % parts.size()], type, literal);
  }
  for (const Sketch& part : std::span(parts).subspan(1))
    parts.front() = cardinality::set_union(parts.front(), part);
  return parts.front();
}

template <class Sketch>
void check_file(const std::string& folder, const testing::row& row, const testing::row& settings,
                const Sketch& ours) {
  const std::string image = testing::reference_text(folder + row.at("file"));
  const auto theirs = cardinality::deserialize<Sketch>(image);
  const double tolerance =
      settings.at("estimate") == "exact" ? 0 : 2 * theirs.relative_error() * theirs.estimate();
  CHECK(std::abs(theirs.estimate() - std::stod(row.at("count"))) <= tolerance);
  if (settings.contains("match") && settings.at("match") == "registers") {
    for (std::size_t index = 0; index < ours.register_count(); ++index)
      REQUIRE(ours.register_at(index) == theirs.register_at(index));
  } else {
    CHECK(std::ranges::equal(serialize(ours), std::as_bytes(std::span(image))));
    CHECK(ours == theirs);
    CHECK(ours.estimate() == theirs.estimate());
  }
}

template <class Sketch>
void check_published(Sketch ours, const testing::row& row) {
  CAPTURE(row.at("items"));
  for (const std::string& item : testing::split(row.at("items") + ',', ',')) {
    const auto dots = item.find("..");
    if (dots == std::string::npos) {
      add_literal(ours, row.at("type"), item);
    } else {
      for (int i = std::stoi(item); i <= std::stoi(item.substr(dots + 2)); ++i)
        add_literal(ours, row.at("type"), std::to_string(i));
    }
  }
  const auto theirs = cardinality::deserialize<Sketch>(cardinality::from_cell(row.at("base64")));
  CHECK(theirs.count() == std::stoull(row.at("count")));
  CHECK((theirs | ours) == ours);
  CHECK((cardinality::to_base64(serialize(ours)) == row.at("base64")) ==
        (row.at("source") != "legacy"));
}

template <class Hasher>
void check_hashes(const std::string& table, Hasher hash) {
  for (const auto& row : testing::reference_table(table)) {
    CAPTURE(row.at("literal"));
    std::uint64_t found = 1;
    with_literal(
        row.at("type"), row.at("literal"),
        [&](const auto& item) -> decltype(found = hash(item)) { return found = hash(item); });
    CHECK(static_cast<std::int64_t>(found) == std::stoll(row.at("hash")));
  }
}

}  // namespace

TEST_CASE("BigQuery's hashes and sketches") {
  check_hashes("bigquery/hashes.tsv", bq::hasher());
  for (const auto& row : testing::reference_table("bigquery/index.tsv")) {
    CAPTURE(row.at("file"));
    const auto settings = testing::settings_in(row.at("parameters"), ',');
    const bool text = row.at("pattern").starts_with("string");
    const auto type =
        row.at("pattern").starts_with("int32") ? bq::value_type{7} : bq::value_type::int64;
    std::vector<bq::sketch> parts;
    for (const std::string& both : testing::split(settings.at("precisions"), '+')) {
      parts.emplace_back(bq::parameters{std::stoi(both), std::stoi(both.substr(both.find('/') + 1)),
                                        text ? bq::value_type::unknown : type});
    }
    check_file("bigquery/", row, settings, rebuilt(parts, row, settings));
  }
  for (const auto& row : testing::reference_table("bigquery/published.tsv")) {
    check_published(bq::sketch(bq::parameters{std::stoi(row.at("p")), std::stoi(row.at("sp"))}),
                    row);
  }
}

TEST_CASE("Trino's hashes and sketches") {
  check_hashes("trino/hashes.tsv", trino::hasher());
  for (const auto& row : testing::reference_table("trino/index.tsv")) {
    CAPTURE(row.at("file"));
    const auto settings = testing::settings_in(row.at("parameters"), ',');
    const std::vector parts(std::stoul(settings.at("parts")),
                            trino::sketch(std::stoi(settings.at("p"))));
    check_file("trino/", row, settings, rebuilt(parts, row, settings));
  }
  for (const auto& row : testing::reference_table("trino/published.tsv"))
    check_published(trino::sketch(std::stoi(row.at("p"))), row);
}
