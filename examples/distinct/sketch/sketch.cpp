#include "sketch/sketch.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <sstream>
#include <stdexcept>

#include <cardinality/error.hpp>

#include "input/file.hpp"
#include "input/stored_files.hpp"
#include "sketch/backends.hpp"

namespace distinct {
namespace {

/// In the order of `sketch_format`.
constexpr std::array<std::string_view, 7> formats{
    "cardinality", "redis", "postgresql", "datasketches", "theta", "bigquery", "trino"};

std::string listed(std::span<const std::string_view> names) {
  std::string list;
  for (const std::string_view name : names) list.append(list.empty() ? "" : ", ").append(name);
  return list;
}

/// No other system's sketch that minds what follows it is longer.
constexpr std::size_t longest_foreign_sketch = std::size_t{17} << 20;

std::unique_ptr<sketch_union> make_union(const load_options& options) {
  return options.format == sketch_format::own ? make_own_union(options)
                                              : make_foreign_union(options);
}

/// Whether bytes start as that format's writers start them.
bool starts_like(sketch_format format, std::string_view bytes) {
  if (bytes.size() < 3) return false;
  const auto within = [bytes](std::size_t at, int lowest, int highest) {
    return lowest <= bytes[at] && bytes[at] <= highest;
  };
  switch (format) {
    case sketch_format::own:
      return bytes.starts_with(
          "\x89"
          "CS");
    case sketch_format::redis: return bytes.starts_with("HYLL");
    case sketch_format::postgresql: return within(0, 0x11, 0x14);
    case sketch_format::datasketches: return within(1, 1, 1) && within(2, 7, 7);
    case sketch_format::theta: return within(1, 1, 4) && within(2, 3, 3);
    case sketch_format::bigquery: return bytes.starts_with("\x08\x70");
    default: return within(0, 1, 3) && within(1, 4, 16);
  }
}

/// Whether the format would read these bytes, memory allowing.
bool is_sound_in(sketch_format format, std::string_view bytes) {
  std::istringstream stream{std::string(bytes)};
  try {
    make_union({format, cardinality::read_limit(1 << 20), {}, {}})->read(stream);
    return true;
  } catch (const cardinality::error& refusal) {
    return refusal.code() != cardinality::errc::corrupt_data;
  }
}

/// Names another format that would read bytes which `given` has refused, if there is one.
std::string other_format_of(std::string_view start, bool whole, sketch_format given) {
  for (std::size_t position = 0; position < formats.size(); ++position) {
    const auto format = static_cast<sketch_format>(position);
    if (format == given || !starts_like(format, start)) continue;
    const std::string option = "--format " + std::string(formats[position]);
    if (!whole) return "; it starts like what " + option + " reads";
    if (is_sound_in(format, start) ||
        (start.ends_with('\n') && is_sound_in(format, start.substr(0, start.size() - 1)))) {
      return "; " + option + " would read it";
    }
  }
  return "";
}

}  // namespace

std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) {
  return choice.format == sketch_format::own ? make_own_sketch(choice)
                                             : make_foreign_sketch(choice);
}

std::unique_ptr<sketch> read_sketches(std::span<const std::string> paths,
                                      const load_options& options) {
  const std::unique_ptr<sketch_union> all = make_union(options);
  // Our own files may hold any number of sketches, and are refused from their first bytes.
  const std::size_t longest_kept =
      options.format == sketch_format::own ? 1 << 16 : longest_foreign_sketch;
  read_stored_files(paths, {[&all](std::istream& stream) { all->read(stream); },
                            [&options](std::string_view start, bool whole) {
                              return other_format_of(start, whole, options.format);
                            },
                            longest_kept, options.limit.bytes()});
  if (auto united = all->finish()) return united;
  throw std::runtime_error((paths.size() == 1 ? name_of(paths.front()) + ": " : "") +
                           "there is no sketch: every row is NULL");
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
