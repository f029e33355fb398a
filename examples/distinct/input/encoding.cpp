#include "input/encoding.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "input/utf16.hpp"

namespace distinct {
namespace {

using namespace std::string_view_literals;

struct compression {
  std::string_view name;
  std::string_view remedy;
  std::string_view magic;  // '?' is any byte
};

// Text may well start with "BZh" or "PK", so each magic goes on into the structure that follows.
constexpr std::array compressions{
    compression{"gzip", "zcat", "\x1F\x8B\x08"},
    compression{"compress", "zcat", "\x1F\x9D"},
    compression{"bzip2", "bzcat", "BZh?1AY&SY"},
    compression{"bzip2", "bzcat", "BZh?\x17\x72\x45\x38\x50\x90"},
    compression{"xz", "xzcat", "\xFD\x37\x7A\x58\x5A\x00"sv},
    compression{"zstd", "zstdcat", "\x28\xB5\x2F\xFD"},
    compression{"zstd", "zstdcat", "\x50\x2A\x4D\x18"},
    compression{"lz4", "lz4cat", "\x04\x22\x4D\x18"},
    compression{"zip", "unzip -p (or zcat, for one member)", "PK\x03\x04"},
    compression{"zip", "unzip -p (or zcat, for one member)", "PK\x05\x06"},
};

void refuse_if_compressed(std::string_view head, const std::string& name) {
  const auto matches = [](char wanted, char found) { return wanted == '?' || wanted == found; };
  for (const auto& [format, remedy, magic] : compressions) {
    if (std::ranges::equal(magic, head.substr(0, magic.size()), matches)) {
      throw std::runtime_error(name + ": is compressed (" + std::string(format) +
                               "); pipe it through " + std::string(remedy));
    }
  }
}

[[noreturn]] void refuse_encoding(const std::string& name, const std::string& finding,
                                  const std::string& iconv_name) {
  throw std::runtime_error(name + ": " + finding + "; pipe it through iconv -f " + iconv_name +
                           " -t UTF-8");
}

// UTF-16 gives itself away by the zero byte in each ASCII character. Text in other scripts has few
// of those, but still its line ends.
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
    refuse_encoding(
        name,
        "looks like " + guess + " without a byte-order mark (if NULs end its records, give -z)",
        guess);
  }
}

}  // namespace

encoding detect_encoding(std::string_view head, const std::string& name, line_ends ends) {
  // This comes first because one of its marks starts with one of UTF-16's.
  if (head.starts_with("\xFF\xFE\0\0"sv) || head.starts_with("\0\0\xFE\xFF"sv)) {
    refuse_encoding(name, "is UTF-32", "UTF-32");
  }
  if (head.starts_with("\xEF\xBB\xBF")) return {3, std::nullopt};
  if (head.starts_with("\xFF\xFE")) return {2, std::endian::little};
  if (head.starts_with("\xFE\xFF")) return {2, std::endian::big};
  refuse_if_compressed(head, name);
  if (ends == newlines) refuse_if_unmarked(head, name);
  return {};
}

bool looks_zero_terminated(std::string_view head) {
  return zero_bytes.find_in(head) != std::string_view::npos &&
         newlines.find_in(head) == std::string_view::npos;
}

}  // namespace distinct
