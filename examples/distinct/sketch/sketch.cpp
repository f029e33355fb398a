#include "sketch/sketch.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>

#include "sketch/backends.hpp"

namespace distinct {
namespace {

/// In the order of `sketch_format`.
constexpr std::array<std::string_view, 5> formats{"cardinality", "redis", "postgresql",
                                                  "datasketches", "theta"};

std::string listed(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

}  // namespace

std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) {
  return choice.format == sketch_format::own ? make_own_sketch(choice)
                                             : make_foreign_sketch(choice);
}

std::unique_ptr<sketch> read_sketches(std::span<const std::string> paths,
                                      const load_options& options) {
  return options.format == sketch_format::own ? read_own_sketches(paths, options)
                                              : read_foreign_sketches(paths, options);
}

std::string algorithm_names() { return listed(own_algorithms()); }

std::string format_names() { return listed(formats); }

sketch_format format_named(const std::string& name) {
  const auto position = std::ranges::find(formats, name) - formats.begin();
  if (position < std::ssize(formats)) return static_cast<sketch_format>(position);
  throw std::runtime_error("no format is named \"" + name + "\"; there are " + format_names());
}

std::string_view size_name(std::string_view algorithm) {
  if (algorithm == "kmv") return "k";
  return algorithm == "linear_counting" ? "bits" : "precision";
}

}  // namespace distinct
