#include <cmath>
#include <cstddef>
#include <map>
#include <random>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

#include "count.hpp"
#include "distinct/scratch_file.hpp"
#include "json.hpp"
#include "support/catch.hpp"

namespace {

using counts_by_key = std::map<std::string, long>;

/// With tiny buffers and slices, most lines are long ones and many straddle a cut.
counts_by_key counted_by_key(std::string_view text, std::size_t buffer_size) {
  const testing::scratch_file file(text);
  distinct::count_options options;
  options.paths = {file.path()};
  options.threads = 3;
  options.reading.separator = "::";
  options.reading.buffer_size = buffer_size;
  options.reading.slice_size = 3 * buffer_size;
  counts_by_key counts;
  count_by_key(distinct::make_sketch({}), options)
      ->for_each({}, [&](const cardinality::any_key& key, const auto& map, std::size_t position) {
        const auto& name = std::get<std::string>(key.value);
        CHECK((counts.empty() || counts.rbegin()->first < name));
        counts[name] = std::lround(map.estimate_at(position));
      });
  return counts;
}

}  // namespace

TEST_CASE("keys and the place of a bad line do not depend on where the text is cut") {
  std::mt19937 random(1);
  std::string text;
  std::map<std::string, std::set<std::string>> items;
  constexpr int lines = 1500;
  for (int line = 0; line < lines; ++line) {
    const std::string key = std::string(random() % 20, 'k') + std::string(random() % 2, '\xff') +
                            std::string(random() % 2, '\0');
    const std::string item = std::string(random() % 4, ':') + std::string(random() % 9, 'i');
    const bool empty = random() % 10 == 0;
    if (!empty) items[key].insert(item);
    if (!empty) text.append(key).append("::").append(item);
    text += random() % 2 == 0 ? "\r\n" : "\n";
  }
  counts_by_key expected;
  for (const auto& [key, its_items] : items) expected[key] = static_cast<long>(its_items.size());

  const std::string broken = text + "one colon: too few\nnone\n" + text + "none";
  for (const std::size_t buffer_size : {2U, 3U, 17U, 100U, 65'536U}) {
    CAPTURE(buffer_size);
    CHECK(counted_by_key(text, buffer_size) == expected);
    try {
      counted_by_key(broken, buffer_size);
      FAIL_CHECK("nothing was thrown");
    } catch (const std::runtime_error& refusal) {
      INFO(refusal.what());
      CHECK(std::string_view(refusal.what()).find(": line 1501 has no separator ('::')") !=
            std::string_view::npos);
    }
  }
}

TEST_CASE("any bytes become a JSON string") {
  using distinct::json_string;
  CHECK(json_string("a\"\\\t\n\x01/") == R"("a\"\\\t\n\u0001/")");
  CHECK(json_string({"\0", 1}) == R"("\u0000")");
  CHECK(json_string("\xc3\xa9\xe2\x82\xac\xf4\x8f\xbf\xbf") ==
        "\"\xc3\xa9\xe2\x82\xac\xf4\x8f\xbf\xbf\"");
  // Latin-1, an overlong form, a surrogate, a code beyond Unicode, and a character that is cut
  // short.
  CHECK(json_string("\xe9 \xc0\x80") == R"("\udce9 \udcc0\udc80")");
  CHECK(json_string("\xed\xa0\x80") == R"("\udced\udca0\udc80")");
  CHECK(json_string("\xf4\x90\x80\x80\xe2\x82") == R"("\udcf4\udc90\udc80\udc80\udce2\udc82")");
}
