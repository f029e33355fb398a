#include "report.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

#include "input/file.hpp"
#include "json.hpp"
#include "key_text.hpp"

namespace distinct {
namespace {

struct field {
  std::string name;
  std::string value;
  bool is_text = false;
};

// A saturated sketch has no upper bound, and neither JSON nor a shell has infinity.
std::string whole(double count) {
  return std::to_string(count < 0x1p64 ? static_cast<std::uint64_t>(std::round(count))
                                       : UINT64_MAX);
}

std::string fraction(double value) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%g", value);
  return text.data();
}

struct summary {
  double estimate;
  cardinality::interval bounds;
  double relative_error;
  std::string_view algorithm;
  std::uint64_t size;
};

summary summary_of(const sketch& seen) {
  std::string_view name = seen.name();
  if (seen.format() == sketch_format::datasketches) name = "datasketches_hll";
  if (seen.format() == sketch_format::theta) name = "datasketches_theta";
  return {seen.estimate(), seen.bounds(report_confidence), seen.relative_error(), name,
          seen.size()};
}

std::vector<field> fields_of(const summary& found) {
  return {{"count", whole(found.estimate)},
          {"lower", whole(found.bounds.lower)},
          {"upper", whole(found.bounds.upper)},
          {"confidence", fraction(report_confidence)},
          {"relative_error", fraction(found.relative_error)},
          {"algorithm", std::string(found.algorithm), true},
          {std::string(size_name(found.algorithm)), std::to_string(found.size)}};
}

std::string written(const std::vector<field>& fields, bool json) {
  std::string text;
  for (const field& each : fields) {
    if (json) {
      text.append(text.empty() ? "{\"" : ",\"").append(each.name).append("\":");
      text.append(each.is_text ? json_string(each.value) : each.value);
    } else {
      text.append(each.name).append("\t").append(each.value).append("\n");
    }
  }
  return json ? text + "}\n" : text;
}

/// The key or column name that labels a count: a JSON member, or else the line's first fields.
struct label {
  std::string_view field_name;
  const cardinality::any_key& key;
  bool escaped = true;
};

std::string line_for(std::optional<label> of, const summary& found, report_style style) {
  if (style == report_style::json) {
    std::vector<field> fields = fields_of(found);
    if (of) fields.insert(fields.begin(), {std::string(of->field_name), json_of(of->key)});
    return written(fields, true);
  }
  std::string line;
  if (of) line = tab_separated(of->key, of->escaped) + '\t';
  line += whole(found.estimate);
  if (style == report_style::bounds)
    line += '\t' + whole(found.bounds.lower) + '\t' + whole(found.bounds.upper);
  return line + '\n';
}

std::vector<field> details_of(const sketch& seen, std::size_t memory_bytes) {
  std::vector<field> fields = fields_of(summary_of(seen));
  fields.push_back({"seed", std::to_string(seen.seed())});
  fields.push_back({"memory_bytes", std::to_string(memory_bytes)});
  return fields;
}

}  // namespace

std::string report(const sketch& seen, report_style style) {
  return line_for(std::nullopt, summary_of(seen), style);
}

std::string report_column(std::string_view name, const sketch& seen, report_style style) {
  return line_for(label{"column", {std::string(name)}}, summary_of(seen), style);
}

void print_by_key(const keyed_sketches& counts, report_style style, key_listing listing) {
  std::string lines;
  counts.for_each(listing.top, [&](const cardinality::any_key& key, const keyed_sketches::map& keys,
                                   std::size_t position) {
    const summary found = style == report_style::plain
                              ? summary{keys.estimate_at(position), {}, 0, {}, 0}
                              : summary_of(keys.sketch_at(position));
    lines += line_for(label{"key", key, listing.escaped}, found, style);
    if (lines.size() < 1 << 16) return;
    print(lines);
    lines.clear();
  });
  print(lines);
}

std::string report_details(const sketch& stored, bool json) {
  return written(details_of(stored, stored.memory_usage()), json);
}

std::string report_details(const cardinality::any_sketch_map& stored, bool json) {
  std::vector<field> fields = details_of(stored.total(), stored.memory_usage());
  fields.push_back({"keys", std::to_string(stored.size())});
  if (stored.key_type() != "text") fields.push_back({"key_type", stored.key_type(), true});
  return written(fields, json);
}

std::string report_details(const cardinality::window_description& stored, bool json) {
  std::vector<field> fields =
      fields_of({stored.estimate, stored.bounds, stored.relative_error, "sliding_window",
                 static_cast<std::uint64_t>(stored.precision)});
  const double tick =
      static_cast<double>(stored.tick_numerator) / static_cast<double>(stored.tick_denominator);
  fields.push_back({"seed", std::to_string(stored.hasher.seed)});
  fields.push_back({"clock", stored.system_clock ? "system" : "other", true});
  fields.push_back({"tick_seconds", fraction(tick)});
  fields.push_back({"span_ticks", std::to_string(stored.span)});
  if (stored.newest) fields.push_back({"newest_tick", std::to_string(*stored.newest)});
  if (stored.key_count) fields.push_back({"keys", std::to_string(*stored.key_count)});
  return written(fields, json);
}

std::string report_overlap(const comparison& found, report_style style) {
  std::vector<field> fields;
  std::vector<field> bounds;
  const auto add = [&](const std::string& name, double value, cardinality::interval range,
                       auto text_of) {
    const std::string lower = text_of(std::min(range.lower, value));
    const std::string upper = text_of(std::max(range.upper, value));
    fields.push_back({name, text_of(value)});
    if (style == report_style::bounds) fields.back().value += '\t' + lower + '\t' + upper;
    bounds.push_back({name + "_lower", lower});
    bounds.push_back({name + "_upper", upper});
  };
  const auto& [only_a, only_b, both] = found.parts;
  add("only_a", only_a, found.part_bounds.only_a, whole);
  add("only_b", only_b, found.part_bounds.only_b, whole);
  add("both", both, found.part_bounds.both, whole);
  add("union", only_a + only_b + both, found.part_bounds.either, whole);
  add("jaccard", found.jaccard, jaccard_bounds(found.part_bounds), fraction);
  if (style != report_style::json) return written(fields, false);
  add("containment", found.containment, found.containment_bounds, fraction);
  fields.insert(fields.end(), bounds.begin(), bounds.end());
  fields.push_back({"confidence", fraction(report_confidence)});
  return written(fields, true);
}

std::optional<std::string> overlap_warning(const comparison& found) {
  const auto& [only_a, only_b, both] = found.parts;
  const auto [lower, upper] = found.part_bounds.both;
  const double smaller_set = both + std::min(only_a, only_b);
  const bool misleads = both >= 0.5 || (upper >= 1 && upper > smaller_set / 2);
  if (lower >= 0.5 || !misleads) return std::nullopt;
  return "warning: the sketches cannot tell whether the sets overlap: they share from 0 to " +
         whole(upper) + " items; see --bounds";
}

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) throw_errno("cannot write to standard output");
}

void print_error(std::string_view message) {
  std::string line = "distinct: ";
  for (const char byte : message) line += is_control(byte) ? '?' : byte;
  write_all(STDERR_FILENO, line + '\n');
}

}  // namespace distinct
