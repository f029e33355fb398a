#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <random>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/hash/default_hasher.hpp>
#include <cardinality/hash/item.hpp>

#include "distinct/scratch_file.hpp"
#include "input/read_lines.hpp"
#include "support/catch.hpp"

namespace {

using namespace std::string_literals;
using distinct::empty_lines;
using testing::scratch_file;
using line_hashes = std::vector<std::uint64_t>;

std::uint64_t hash_of_line(std::string_view line) {
  return cardinality::hash_item(cardinality::default_hasher{}, line);
}

// Unlike a sketch, this notices a single line that is lost, cut or seen twice.
struct recording_sink final : distinct::line_sink {
  void add_lines(std::span<const std::string_view> lines) override {
    for (const std::string_view line : lines) hashes.push_back(hash_of_line(line));
  }
  void add_long_line(const distinct::long_line& line) override { hashes.push_back(line.hash); }

  line_hashes hashes;
};

line_hashes lines_read(std::string_view bytes, const distinct::read_options& options = {}) {
  const scratch_file text(bytes);
  std::array<recording_sink, 3> sinks;
  distinct::byte_counter bytes_read = 0;
  distinct::read_lines({&text.path(), 1}, options,
                       std::array<distinct::line_sink*, 3>{sinks.data(), &sinks[1], &sinks[2]},
                       bytes_read);
  line_hashes all;
  for (const recording_sink& sink : sinks) {
    all.insert(all.end(), sink.hashes.begin(), sink.hashes.end());
  }
  std::ranges::sort(all);
  return all;
}

// A reference implementation of line splitting, a byte at a time.
line_hashes lines_expected(std::string_view text, empty_lines empties = empty_lines::skip) {
  line_hashes all;
  std::string line;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r' && text[i] != '\n') {
      line += text[i];
      continue;
    }
    if (text.substr(i, 2) == "\r\n") ++i;
    if (!line.empty() || empties == empty_lines::keep) all.push_back(hash_of_line(line));
    line.clear();
  }
  if (!line.empty()) all.push_back(hash_of_line(line));
  std::ranges::sort(all);
  return all;
}

std::string random_text(std::mt19937& random, std::size_t size, unsigned mean_line) {
  std::string text;
  while (text.size() < size) {
    constexpr std::array line_ends{"\n", "\r", "\r\n"};
    if (random() % mean_line == 0) {
      text += line_ends[random() % line_ends.size()];
    } else {
      text += static_cast<char>('a' + random() % 26);
    }
  }
  return text;
}

std::string utf16_bytes(std::u16string_view units, std::endian order) {
  std::string bytes;
  for (const char16_t unit : units) {
    const auto high = static_cast<char>(unit >> 8);
    const auto low = static_cast<char>(unit & 0xFF);
    bytes += order == std::endian::big ? std::string{high, low} : std::string{low, high};
  }
  return bytes;
}

std::string refusal_of(std::string_view bytes) {
  try {
    lines_read(bytes);
  } catch (const std::runtime_error& refusal) {
    return refusal.what();
  }
  return "accepted";
}

}  // namespace

TEST_CASE("lines are the same wherever buffers and slices end") {
  const auto empties = GENERATE(empty_lines::skip, empty_lines::keep);
  const auto mean_line = GENERATE(2U, 10U, 400U);
  const auto buffer_size = GENERATE(2U, 3U, 64U, 65U, 65536U);
  const auto slice_size = GENERATE(1U, 97U, 1U << 20);
  CAPTURE(empties, mean_line, buffer_size, slice_size);
  std::mt19937 random(buffer_size + slice_size);
  const std::string text = random_text(random, 3000, mean_line);
  const line_hashes expected = lines_expected(text, empties);
  const distinct::read_options options{empties, buffer_size, slice_size};

  CHECK(lines_read(text, options) == expected);
  CHECK(lines_read("\xEF\xBB\xBF" + text, options) == expected);
  std::u16string wide(1 + text.size(), u'\uFEFF');
  std::ranges::copy(text, wide.begin() + 1);
  CHECK(lines_read(utf16_bytes(wide, std::endian::little), options) == expected);
}

TEST_CASE("every short text is split by the rules") {
  std::vector<std::string> texts{""};
  for (std::size_t i = 0; texts[i].size() < 5; ++i) {
    for (const char next : {'a', '\r', '\n'}) texts.push_back(texts[i] + next);
  }
  for (const std::string& text : texts) {
    CAPTURE(text);
    CHECK(lines_read(text, {empty_lines::keep, 2, 2}) == lines_expected(text, empty_lines::keep));
  }
}

TEST_CASE("only CR and LF end a line") {
  std::string text = "text first, ";
  for (int byte = 0; byte < 256; ++byte) text += static_cast<char>(byte);
  CHECK(lines_read(text).size() == 3);
  CHECK(lines_read(text) == lines_expected(text));
}

TEST_CASE("records that end in NUL may hold CR and LF") {
  const auto buffer_size = GENERATE(2U, 65U, 65536U);
  const auto slice_size = GENERATE(1U, 97U, 1U << 20);
  std::mt19937 random(buffer_size + slice_size);
  std::string text;
  line_hashes expected;
  for (int record = 0; record < 200; ++record) {
    const std::string item = random_text(random, random() % 100, 3);
    text += item + '\0';
    expected.push_back(hash_of_line(item));
  }
  std::ranges::sort(expected);
  CHECK(lines_read(text, {empty_lines::keep, buffer_size, slice_size, distinct::zero_bytes}) ==
        expected);
}

TEST_CASE("a line longer than the buffer is the same item") {
  const auto length = GENERATE(65535U, 65536U, 65537U, 131072U, 300000U);
  std::string line(length, 'x');
  line[length / 2] = 'y';
  const std::string text = line + "\r\nshort\n" + line;
  CHECK(lines_read(text, {empty_lines::keep, 65536, 1000}) == lines_expected(text));
}

TEST_CASE("UTF-16 gives the items of the same text in UTF-8") {
  const auto order = GENERATE(std::endian::little, std::endian::big);
  // These code points lie on each side of every change in encoded length, and three contain the
  // byte of a CR or an LF. The odd number of code units moves surrogate pairs across the ends of
  // the decoder's blocks.
  const std::u16string units =
      u"\x7F\x80\u07FF\u0800\uFFFF\U00010000\U0010FFFF\u010A\u0D0A\u0A0D\n";
  const std::string bytes =
      "\x7F\xC2\x80\u07FF\u0800\uFFFF\U00010000\U0010FFFF\u010A\u0D0A\u0A0D\n";
  std::u16string wide = u"\uFEFF";
  std::string narrow;
  for (int copy = 0; copy < 8192; ++copy) {
    wide += units;
    narrow += bytes;
  }
  CHECK(lines_read(utf16_bytes(wide, order)) == lines_expected(narrow));
}

TEST_CASE("malformed UTF-16 is refused with its offset") {
  const auto order = GENERATE(std::endian::little, std::endian::big);
  const auto refusal = [&](const std::u16string& units) {
    return refusal_of(utf16_bytes(u"\uFEFF" + units, order));
  };
  CHECK(refusal({u'a', 0xD800, u'b'}).ends_with("character at offset 4"));
  CHECK(refusal({u'a', 0xD800, 0xD800}).ends_with("character at offset 4"));
  CHECK(refusal({u'a', 0xDC00, u'b'}).ends_with("character at offset 4"));
  CHECK(refusal({u'a', 0xD800}).ends_with("character at offset 4"));
  CHECK(refusal(std::u16string(32767, u'a') + u'\xD800').ends_with("character at offset 65536"));
  CHECK(refusal_of(utf16_bytes(u"\uFEFFa", order) + 'b').ends_with("character at offset 4"));
}

TEST_CASE("UTF-16 and UTF-32 without a mark are refused with a remedy") {
  for (const auto* text :
       {u"one\ntwo\n", u"no line end", u"один\r\nдва\r\n", u"北京\n上海\n广州\n深圳\n"}) {
    CHECK(refusal_of(utf16_bytes(text, std::endian::little)).ends_with("-f UTF-16LE -t UTF-8"));
    CHECK(refusal_of(utf16_bytes(text, std::endian::big)).ends_with("-f UTF-16BE -t UTF-8"));
  }
  CHECK(lines_read("\xFF\xFE\0\0z\0\0\0"s) == lines_expected("z"));
  CHECK(lines_read("\0\0\xFE\xFF\0\0\0z"s) == lines_expected("z"));
  CHECK(refusal_of("z\0\0\0\n\0\0\0"s).ends_with("-f UTF-32LE -t UTF-8"));
  CHECK(refusal_of("\0\0\0z\0\0\0\n"s).ends_with("-f UTF-32BE -t UTF-8"));
}

TEST_CASE("text that resembles another format is counted") {
  for (const std::string& text :
       {"BZh\n"s, "BZh9 is a prefix\n"s, "PK\nPK1\n"s, "(a)\n"s, "P*M\n"s, "\x1F\n"s, "caf\xE9\n"s,
        "a\0b\na\0c\n"s, "key\0value\nother\0value\n"s, "ab\0\0\0\0\ncd\0\0\0\0\n"s, "\0\n"s}) {
    CAPTURE(text);
    CHECK(lines_read(text) == lines_expected(text));
  }
}

TEST_CASE("a file that shrinks under a slice is an error") {
  const scratch_file text("one\ntwo\n");
  distinct::byte_counter bytes_read = 0;
  distinct::file_slice slice(std::make_shared<distinct::file>(text.path(), bytes_read), 0, 8);
  std::filesystem::resize_file(text.path(), 4);
  std::array<char, 8> buffer{};
  CHECK_THROWS_AS(slice.fill(buffer), std::runtime_error);
  CHECK(bytes_read == 4);
}
