#include "sketch/formats.hpp"

#include <stdexcept>

#include "input/line_sink.hpp"

namespace distinct {

std::vector<sketch_format> all_formats() {
  std::vector<sketch_format> all;
  while (!format_name(static_cast<sketch_format>(all.size())).empty())
    all.push_back(static_cast<sketch_format>(all.size()));
  return all;
}

std::string_view format_name(sketch_format format) {
  switch (format) {
    case sketch_format::own: return "cardinality";
    case sketch_format::redis: return "redis";
    case sketch_format::postgresql: return "postgresql";
    case sketch_format::datasketches: return "datasketches";
    case sketch_format::theta: return "theta";
    case sketch_format::bigquery: return "bigquery";
    case sketch_format::trino: return "trino";
  }
  return {};
}

sketch_format format_named(const std::string& name) {
  for (const sketch_format format : all_formats()) {
    if (format_name(format) == name) return format;
  }
  throw std::runtime_error("no format is named \"" + name + "\"; there are " + format_names());
}

std::string format_names() { return listed(all_formats(), format_name); }

}  // namespace distinct
