#include "sketch/recognition.hpp"

#include <algorithm>
#include <cstddef>
#include <span>

#include <cardinality/io/describe.hpp>

#include "input/lines.hpp"
#include "input/sketch_text.hpp"

namespace distinct {
namespace {

/// Whether `text` is anything but exactly one valid sketch. One over the limit counts as valid.
bool is_corrupt(std::string_view text, const load_options& options) {
  const auto bytes = std::as_bytes(std::span(text));
  if (options.format != sketch_format::own)
    return sketch::validate(bytes, options) == cardinality::errc::corrupt_data;
  cardinality::description found;
  const std::error_code refusal = try_describe(bytes, found);
  return refusal ? refusal == cardinality::errc::corrupt_data : found.length != bytes.size();
}

/// Whether `bytes` are a valid sketch in `format`. This is only a guess, so it gets 1 MiB at most.
bool proves_to_be(sketch_format format, std::string_view bytes) {
  load_options guess;
  guess.format = format;
  guess.limit = cardinality::read_limit(1 << 20);
  return is_whole_sketch(bytes, guess);
}

/// How well a header matches a format: not at all, or by a pattern that is common, rare or unique.
enum class likeness : std::uint8_t { none, common, rare, unique };

/// Compares the start of `bytes` with the header that writers of `format` produce.
likeness likeness_to(sketch_format format, std::string_view bytes) {
  const auto within = [bytes](std::size_t at, int lowest, int highest) {
    return at < bytes.size() && lowest <= static_cast<unsigned char>(bytes[at]) &&
           static_cast<unsigned char>(bytes[at]) <= highest;
  };
  const auto graded = [](bool always, bool usually, likeness if_both) {
    if (!always) return likeness::none;
    return usually ? if_both : likeness::common;
  };
  switch (format) {
    case sketch_format::own:
      return graded(bytes.starts_with("\211CS"), within(3, 1, 8), likeness::unique);
    case sketch_format::redis:
      return graded(bytes.starts_with("HYLL"), within(4, 0, 1) && within(5, 0, 0),
                    likeness::unique);
    case sketch_format::postgresql:
      return graded(within(0, 0x11, 0x14), within(1, 0x84, 0x91) && within(2, 0x7f, 0x7f),
                    likeness::rare);
    case sketch_format::datasketches:
      return graded(within(1, 1, 1) && within(2, 7, 7), within(0, 2, 10), likeness::rare);
    case sketch_format::theta:
      return graded(within(1, 1, 4) && within(2, 1, 4), within(0, 1, 3) && within(2, 3, 3),
                    likeness::rare);
    case sketch_format::bigquery:
      return graded(bytes.starts_with("\x08\x70"), within(2, 0x10, 0x10), likeness::rare);
    case sketch_format::trino:
      // The third byte is a low rank, or the fourth the top of a small count.
      return graded(within(0, 1, 3) && within(1, 4, 16),
                    bytes.size() >= 8 && ((within(0, 3, 3) && within(2, 0, 31)) ||
                                          (within(0, 2, 2) && within(3, 0, 32))),
                    likeness::rare);
  }
  return likeness::none;
}

/// The format of the bytes that begin with `start`, if they are unlikely to be anything else.
std::optional<sketch_format> evident_format(std::string_view start, bool whole) {
  for (const std::string_view name : cardinality::format_names) {
    const sketch_format format = cardinality::format_named(name);
    const likeness found = likeness_to(format, start);
    if (found == likeness::unique) return format;
    if (found == likeness::rare && (!whole || proves_to_be(format, start))) return format;
  }
  return std::nullopt;
}

std::string option_for(sketch_format format) {
  return "--format " + std::string(format_name(format));
}

}  // namespace

bool is_text(std::string_view head) {
  if (head.starts_with("\xff\xfe") || head.starts_with("\xfe\xff")) return true;
  // A sketch has a control character in its first line, or is BigQuery's, which has \a and \b.
  const auto is_binary = [](char each) {
    return static_cast<unsigned char>(each) < ' ' && each != '\t';
  };
  const std::string_view rest = without_leading(" \t\r\n", head);
  return !head.empty() && std::ranges::none_of(rest.substr(0, newlines.find_in(rest)), is_binary) &&
         head.find_first_of("\a\b") == std::string_view::npos;
}

std::optional<sketch_format> format_of_file(std::string_view head, bool whole) {
  if (!is_text(head)) {
    const auto format = evident_format(head, whole);
    return format ? format : evident_format(without_leading("\n", head), whole);
  }
  const std::string_view rest = without_leading("\r\n", head);
  const std::string_view line = rest.substr(0, newlines.find_in(rest));
  // Some numbers are the hexadecimal of an empty sketch.
  if (without_leading("0123456789", line).empty()) return std::nullopt;
  const bool whole_line = whole || line.size() < rest.size();
  const auto bytes = whole_line ? bytes_of_text(line) : bytes_of_text_start(line);
  // A truncated line cannot be validated, so its header is trusted only if the line is long.
  return bytes ? evident_format(*bytes, whole_line || bytes->size() < 1024) : std::nullopt;
}

bool is_whole_sketch(std::string_view bytes, const load_options& options) {
  return !is_corrupt(bytes, options) ||
         (bytes.ends_with('\n') && !is_corrupt(bytes.substr(0, bytes.size() - 1), options));
}

std::string advice_on_format(std::string_view start, bool whole, sketch_format given) {
  for (const std::string_view name : cardinality::format_names) {
    const sketch_format format = cardinality::format_named(name);
    const likeness found = likeness_to(format, start);
    if (format == given || found == likeness::none) continue;
    if (whole && proves_to_be(format, start)) return "; " + option_for(format) + " would read it";
    if (!whole || found == likeness::unique)
      return "; it starts like what " + option_for(format) + " reads";
  }
  return "";
}

std::optional<std::string> warning_if_sketch(std::string_view head, bool whole) {
  const auto format = format_of_file(head, whole);
  if (!format) return std::nullopt;
  return "it looks like a stored sketch, and is read as text; to count what it has seen, use "
         "'distinct merge" +
         (format == sketch_format::own ? "" : " " + option_for(*format)) + "'";
}

}  // namespace distinct
