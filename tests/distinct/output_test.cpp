#include <chrono>
#include <cstdint>
#include <optional>

#include "progress.hpp"
#include "report.hpp"
#include "support/catch.hpp"

namespace {

distinct::sketch hyperloglog_of_precision(int precision) {
  distinct::sketch_choice choice;
  choice.algorithm = "hyperloglog";
  choice.precision = precision;
  return make_sketch(choice);
}

}  // namespace

TEST_CASE("each style of report is one line") {
  const distinct::sketch empty = hyperloglog_of_precision(12);
  CHECK(report(empty, distinct::report_style::plain) == "0\n");
  CHECK(report(empty, distinct::report_style::bounds) == "0\t0\t0\n");
  CHECK(report(empty, distinct::report_style::json)
            .starts_with(
                R"({"count":0,"lower":0,"upper":0,"confidence":0.95,"relative_error":0.0162)"));
  CHECK(report(empty, distinct::report_style::json)
            .ends_with(",\"algorithm\":\"hyperloglog\",\"precision\":12}\n"));
}

TEST_CASE("a saturated sketch is reported in integers") {
  distinct::sketch full = hyperloglog_of_precision(4);
  for (std::uint64_t index = 0; index < 16; ++index) full.add_hash(index << 60);
  CHECK(report(full, distinct::report_style::bounds).ends_with("\t18446744073709551615\n"));
}

TEST_CASE("progress gives a share only of a total that can be right") {
  using distinct::describe_progress;
  const std::chrono::seconds elapsed(2);
  CHECK(describe_progress(1'500'000'000, 6'000'000'000, elapsed) ==
        "1.5 GB of 6.0 GB (25%), 750.0 MB/s");
  CHECK(describe_progress(999'999, std::nullopt, elapsed) == "1.0 MB, 500.0 kB/s");
  CHECK(describe_progress(4000, 1000, elapsed) == "4.0 kB, 2.0 kB/s");
  CHECK(describe_progress(0, 0, elapsed) == "0.0 kB, 0.0 kB/s");
}
