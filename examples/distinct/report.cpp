#include "report.hpp"

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <limits>
#include <sstream>
#include <system_error>

namespace distinct {
namespace {

constexpr double report_confidence = 0.95;

// A saturated sketch has no upper bound, and neither JSON nor a shell has infinity.
std::uint64_t clamped(double whole) {
  return whole < 0x1p64 ? static_cast<std::uint64_t>(whole)
                        : std::numeric_limits<std::uint64_t>::max();
}

}  // namespace

std::string report(const sketch& seen, report_style style) {
  const cardinality::interval bounds = seen.bounds(report_confidence);
  const std::uint64_t lower = clamped(std::floor(bounds.lower));
  const std::uint64_t upper = clamped(std::ceil(bounds.upper));

  std::ostringstream line;
  switch (style) {
    case report_style::plain: line << seen.count(); break;
    case report_style::bounds: line << seen.count() << '\t' << lower << '\t' << upper; break;
    case report_style::json:
      line << R"({"count":)" << seen.count()                    //
           << R"(,"lower":)" << lower                           //
           << R"(,"upper":)" << upper                           //
           << R"(,"confidence":)" << report_confidence          //
           << R"(,"relative_error":)" << seen.relative_error()  //
           << R"(,"algorithm":")" << algorithm_name << '"'      //
           << R"(,"precision":)" << seen.precision() << '}';
      break;
  }
  line << '\n';
  return line.str();
}

void print(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void print_error(std::string_view message) {
  std::string line = "distinct: ";
  for (const char byte : message) {
    const bool control = static_cast<unsigned char>(byte) < ' ' || byte == '\x7F';
    line += control ? '?' : byte;
  }
  std::fprintf(stderr, "%s\n", line.c_str());
}

}  // namespace distinct
