#include "sketch/sketch.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <stdexcept>

#include <cardinality/adaptors/any_estimator.hpp>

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

/// The file's content, or `most` bytes and some if it is longer.
std::string content_of(file& stored, std::size_t most) {
  std::string content;
  std::string buffer(std::size_t{1} << 16, '\0');
  while (content.size() <= most) {
    const std::size_t count = stored.read(buffer);
    if (count == 0) break;
    content.append(buffer, 0, count);
  }
  return content;
}

}  // namespace

std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) {
  return choice.format == sketch_format::own ? make_own_sketch(choice)
                                             : make_foreign_sketch(choice);
}

std::unique_ptr<sketch> read_sketch(sketch_format format, file& stored) {
  // A text given by mistake may be far too large to load. Its start is enough to refuse it.
  constexpr std::size_t largest_foreign = (std::size_t{1} << 28) + 24;
  const bool own = format == sketch_format::own;
  const std::size_t most_own = stored.peek().starts_with('\x89') ? std::string::npos : 64;
  const std::string content = content_of(stored, own ? most_own : largest_foreign);
  const auto bytes = std::as_bytes(std::span(content));
  return own ? read_own_sketch(bytes) : read_foreign_sketch(format, bytes);
}

std::string algorithm_names() { return listed(cardinality::estimator_names()); }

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
