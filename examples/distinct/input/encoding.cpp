#include "input/encoding.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace distinct {
namespace {

using namespace std::string_view_literals;

/// A binary file format, recognised by its magic number.
struct binary_format {
  std::string_view finding;
  std::string_view remedy;
  std::string_view magic;  // '?' is any byte
  std::size_t offset = 0;  // of the magic
};

constexpr std::string_view unzip = "pipe it through unzip -p (or zcat, for one member)";
constexpr std::string_view use_python = "count it with the Python package, or export it as CSV";
constexpr std::string_view use_duckdb =
    "count it in SQL with the DuckDB extension (docs/duckdb.md) or with the Python package, or "
    "export it as CSV";
constexpr std::string_view export_csv = "export it as CSV";

// Text may start with "BZh" or "PK", so each magic number includes some of the bytes after those.
constexpr auto binary_formats = std::to_array<binary_format>({
    {"compressed twice (gzip)", "pipe it through zcat", "\x1F\x8B\x08"},
    {"compressed (compress)", "pipe it through zcat", "\x1F\x9D"},
    {"compressed (bzip2)", "pipe it through bzcat", "BZh?1AY&SY"},
    {"compressed (bzip2)", "pipe it through bzcat", "BZh?\x17\x72\x45\x38\x50\x90"},
    {"compressed (xz)", "pipe it through xzcat", "\xFD\x37\x7A\x58\x5A\x00"sv},
    {"compressed (zstd)", "pipe it through zstdcat", "\x28\xB5\x2F\xFD"},
    {"compressed (zstd)", "pipe it through zstdcat", "\x50\x2A\x4D\x18"},
    {"compressed (lz4)", "pipe it through lz4cat", "\x04\x22\x4D\x18"},
    {"compressed (7z)", "pipe it through 7z x -so", "7z\xBC\xAF\x27\x1C"},
    {"compressed (zip)", unzip, "PK\x03\x04"},
    {"compressed (zip)", unzip, "PK\x05\x06"},
    {"a tar archive", "unpack it, and name its files", "ustar\0"sv, 257},
    {"a tar archive", "unpack it, and name its files", "ustar  \0"sv, 257},
    {"a Parquet file", use_duckdb, "PAR1\x15"},
    {"an Arrow file", use_python, "ARROW1\0\0"sv},
    {"an Arrow file", use_python, "FEA1\0"sv},
    {"an Arrow stream", use_python, "\xFF\xFF\xFF\xFF???\0?\0\0\0"sv},
    {"an Avro file", export_csv, "Obj\x01"},
    {"a SQLite database", export_csv, "SQLite format 3\0"sv},
    {"a DuckDB database", export_csv, "DUCK?\0\0\0"sv, 8},
    {"an Excel workbook or another Office file", export_csv, "\xD0\xCF\x11\xE0\xA1\xB1"},
});

void refuse_if_binary(std::string_view head, const std::string& name) {
  const auto matches = [](char wanted, char found) { return wanted == '?' || wanted == found; };
  for (const auto& [finding, remedy, magic, offset] : binary_formats) {
    if (offset < head.size() &&
        std::ranges::equal(magic, head.substr(offset, magic.size()), matches))
      throw std::runtime_error(name + ": is " + std::string(finding) + "; " + std::string(remedy));
  }
}

/// The value of the two bytes of a UTF-16 code unit, or the four of a UTF-32 one.
char32_t code_unit(std::string_view bytes, std::endian order) {
  char32_t unit = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    const char byte = bytes[order == std::endian::big ? i : bytes.size() - 1 - i];
    unit = unit << 8 | static_cast<unsigned char>(byte);
  }
  return unit;
}

// UTF-16 has a zero byte in each ASCII character. Text in other scripts has few ASCII characters,
// but its line ends are among them.
bool looks_like_utf16(std::string_view head, std::endian order) {
  std::size_t ascii = 0;
  std::size_t wide_ends = 0;
  for (std::size_t at = 0; at + 2 <= head.size(); at += 2) {
    const char32_t unit = code_unit(head.substr(at, 2), order);
    if (unit == 0) return false;
    if (unit < 0x80) ++ascii;
    if (unit == '\n' || unit == '\r') ++wide_ends;
  }
  const auto line_end_bytes = static_cast<std::size_t>(
      std::ranges::count_if(head, [](char byte) { return newlines.include(byte); }));
  return (ascii >= 2 && 4 * ascii > head.size()) ||
         (wide_ends >= 2 && 4 * wide_ends > 3 * line_end_bytes);
}

bool looks_like_utf32(std::string_view head, std::endian order) {
  for (std::size_t at = 0; at + 4 <= head.size(); at += 4) {
    const char32_t unit = code_unit(head.substr(at, 4), order);
    if (unit == 0 || unit > 0x10FFFF) return false;
  }
  return head.size() >= 8;
}

void refuse_if_unmarked(std::string_view head, const std::string& name) {
  if (head.find('\0') == std::string_view::npos) return;
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const bool utf32 = looks_like_utf32(head, order);
    if (!utf32 && !looks_like_utf16(head, order)) continue;
    std::string guess = utf32 ? "UTF-32" : "UTF-16";
    guess += order == std::endian::little ? "LE" : "BE";
    throw std::runtime_error(std::string(name)
                                 .append(": looks like " + guess + " without a byte-order mark ")
                                 .append("(if NULs end its records, give -z); ")
                                 .append("pipe it through iconv -f " + guess + " -t UTF-8"));
  }
}

constexpr std::string_view json_spaces = " \t\r\n";

/// The rest of `text` after its first JSON object or array, or an empty view if that never closes.
std::string_view after_json_value(std::string_view text) {
  std::size_t depth = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char byte = text[at];
    if (byte == '"') quoted = !quoted;
    if (quoted && byte == '\\') ++at;
    if (quoted) continue;
    if (byte == '{' || byte == '[') ++depth;
    if ((byte == '}' || byte == ']') && --depth == 0) return text.substr(at + 1);
  }
  return {};
}

}  // namespace

encoding detect_encoding(std::string_view head, const std::string& name, line_ends ends) {
  // UTF-32 comes first because one of its marks starts with one of UTF-16's.
  if (head.starts_with("\xFF\xFE\0\0"sv)) return {4, "UTF-32LE"};
  if (head.starts_with("\0\0\xFE\xFF"sv)) return {4, "UTF-32BE"};
  if (head.starts_with("\xFF\xFE")) return {2, "UTF-16LE"};
  if (head.starts_with("\xFE\xFF")) return {2, "UTF-16BE"};
  if (head.starts_with("\xEF\xBB\xBF")) return {3, {}};
  refuse_if_binary(head, name);
  if (ends == newlines) refuse_if_unmarked(head, name);
  return {};
}

bool looks_zero_terminated(std::string_view head) {
  return zero_bytes.find_in(head) != std::string_view::npos &&
         newlines.find_in(head) == std::string_view::npos;
}

// A column name such as [id] or {guid} is not JSON. Nor is a JSON field that other fields follow.
bool looks_like_json(std::string_view start) {
  start = without_leading(json_spaces, start);
  if (!start.starts_with('{') && !start.starts_with('[')) return false;
  const std::string_view inside = without_leading(json_spaces, start.substr(1));
  const std::string_view after = after_json_value(start);
  const std::string_view after_number = without_leading("-0123456789.", inside);
  const bool opens_array = inside.find_first_of("{[") == 0 || after_number.starts_with(',');
  if (!inside.starts_with('"') && !(start.starts_with('[') && opens_array)) return false;
  const std::string_view line_end = without_leading(" ,", after);
  const std::string_view next_line = without_leading(json_spaces, line_end);
  return next_line.empty() || (newlines.include(line_end[0]) && next_line[0] == start[0]);
}

}  // namespace distinct
