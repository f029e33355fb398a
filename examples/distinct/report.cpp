#include "report.hpp"

#include <cerrno>
#include <cmath>
#include <cstdio>
#include <sstream>
#include <system_error>
#include <vector>

namespace distinct {
namespace {

constexpr double report_confidence = 0.95;

struct field {
  std::string_view name;
  std::string value;
  bool is_text = false;
};

// A saturated sketch has no upper bound, and neither JSON nor a shell has infinity.
std::string whole(double count) {
  return std::to_string(count < 0x1p64 ? static_cast<std::uint64_t>(std::round(count))
                                       : UINT64_MAX);
}

std::string fraction(double value) {
  std::ostringstream text;
  text << value;
  return text.str();
}

std::vector<field> fields_of(const sketch& seen) {
  const sketch::summary found = seen.summarize(report_confidence);
  return {{"count", whole(found.estimate)},
          {"lower", whole(found.bounds.lower)},
          {"upper", whole(found.bounds.upper)},
          {"confidence", fraction(report_confidence)},
          {"relative_error", fraction(found.relative_error)},
          {"algorithm", std::string(found.algorithm), true},
          {size_name(found.algorithm), std::to_string(found.size)}};
}

std::string written(const std::vector<field>& fields, bool json) {
  std::ostringstream text;
  for (const field& each : fields) {
    if (json) {
      const char* const quote = each.is_text ? "\"" : "";
      text << (&each == fields.data() ? "{\"" : ",\"") << each.name << "\":" << quote << each.value
           << quote;
    } else {
      text << each.name << '\t' << each.value << '\n';
    }
  }
  if (json) text << "}\n";
  return text.str();
}

}  // namespace

std::string report(const sketch& seen, report_style style) {
  const std::vector<field> fields = fields_of(seen);
  if (style == report_style::json) return written(fields, true);
  std::string line = fields[0].value;
  if (style == report_style::bounds) line += '\t' + fields[1].value + '\t' + fields[2].value;
  return line + '\n';
}

std::string report_details(const sketch& stored, bool json) {
  std::vector<field> fields = fields_of(stored);
  const sketch::summary found = stored.summarize(report_confidence);
  fields.push_back({"seed", std::to_string(found.seed)});
  fields.push_back({"memory_bytes", std::to_string(found.memory_bytes)});
  return written(fields, json);
}

std::string report_overlap(const comparison& found, bool json) {
  const cardinality::overlap& parts = found.parts;
  return written({{"only_a", whole(parts.only_a)},
                  {"only_b", whole(parts.only_b)},
                  {"both", whole(parts.both)},
                  {"union", whole(parts.only_a + parts.only_b + parts.both)},
                  {"jaccard", fraction(found.jaccard)}},
                 json);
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
