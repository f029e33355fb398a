// UltraLogLog and ExaLogLog against states and estimates that match their author's implementation.

#include <cstdint>
#include <string>

#include <cardinality/cardinality.hpp>

#include "support/reference_files.hpp"

namespace {

template <class Sketch>
void check_reference_state(const testing::row& row) {
  CAPTURE(row.at("p"), row.at("seed"), row.at("n"), row.at("mask"));
  cardinality::martingale<Sketch> running(std::stoi(row.at("p")));
  Sketch plain(running.precision());
  const std::uint64_t seed = std::stoull(row.at("seed"));
  const std::uint64_t mask = std::stoull(row.at("mask"), nullptr, 16);
  std::vector<std::uint64_t> hashes(std::stoul(row.at("n")));
  for (std::size_t i = 0; i < hashes.size(); ++i) {
    hashes[i] = cardinality::default_hasher()(seed + i * 0x9e3779b97f4a7c15) & mask;
  }
  running.add_hashes(hashes);
  plain.add_hashes(hashes);
  CHECK(plain == running.sketch());

  std::uint64_t checksum = 0xcbf29ce484222325;
  const auto& registers = cardinality::detail::access::state(plain).storage();
  for (std::size_t i = 0; i < registers.size(); ++i)
    checksum = (checksum ^ registers.get(i)) * 0x100000001b3;
  CHECK(checksum == std::stoull(row.at("checksum"), nullptr, 16));

  const double expected =
      row.at("ml") == "inf" ? cardinality::saturated_estimate : std::stod(row.at("ml"));
  CHECK(plain.estimate() == Approx(expected).epsilon(1e-9));
  if (row.at("martingale") != "-")
    CHECK(running.estimate() == Approx(std::stod(row.at("martingale"))).epsilon(1e-9));
}

}  // namespace

TEST_CASE("ultraloglog matches the reference states") {
  for (const auto& row : testing::reference_table("ultraloglog.tsv")) {
    if (std::stoi(row.at("p")) >= 4) check_reference_state<cardinality::ultraloglog<>>(row);
  }
}

TEST_CASE("exaloglog matches the reference states") {
  for (const auto& row : testing::reference_table("exaloglog.tsv")) {
    if (row.at("t") == "2" && row.at("d") == "20" && std::stoi(row.at("p")) >= 4) {
      check_reference_state<cardinality::exaloglog<>>(row);
    }
  }
}
