#include <cstddef>
#include <string>
#include <string_view>

#include <cardinality/interop/text.hpp>

#include "io/frames.hpp"
#include "support/helpers.hpp"

TEST_CASE("bytes become hexadecimal and base64, and back") {
  const auto bytes = testing::bytes_of({0x02, 0x0c, 0xfb, 0xff, 0xa0});
  CHECK(cardinality::to_hex(bytes) == "020cfbffa0");
  CHECK(cardinality::to_base64(bytes) == "Agz7/6A=");
  CHECK(cardinality::to_hex(std::string("Az")) == "417a");
  CHECK(cardinality::to_base64(std::string("Az")) == "QXo=");
  testing::byte_string read;
  CHECK(!cardinality::try_from_hex("020cfbffa0", read));
  CHECK(read == bytes);
  CHECK(!cardinality::try_from_base64("Bw==", read));
  CHECK(read == testing::bytes_of({7}));
  testing::byte_string growing;
  for (unsigned next = 0; next < 300; ++next) {
    REQUIRE(cardinality::from_hex(cardinality::to_hex(growing)) == growing);
    REQUIRE(cardinality::from_base64(cardinality::to_base64(growing)) == growing);
    growing.push_back(static_cast<std::byte>(next * 37 % 256));
  }
}

TEST_CASE("a sketch's text is read as any client prints it") {
  const auto bytes = testing::bytes_of({0x02, 0x0c, 0xfb, 0xff});
  for (const std::string_view printed :
       {"020CFBFF", " \\x020cfbff", "\\\\x020cfbff", "0x020cfbff", "\"02 0c\nfb ff\"\r\n",
        "\357\273\277Agz7/w==", "\"Agz7\n/w==\""}) {
    CAPTURE(printed);
    CHECK(cardinality::from_cell(printed) == bytes);
  }
  for (const std::string_view printed : {"[02 0C FB FF]", R"("[02 0C FB FF]")", R"("""Agz7/w==""")",
                                         R"("\"Agz7/w==\"")", R"("Agz7\r\n\/w==")", R"(Agz7\n/w==)",
                                         R"("\x02\x0c\xfb\xff")", "\\x02\\x0C\\xFB\\xFF\r\n"}) {
    CAPTURE(printed);
    CHECK(cardinality::from_cell(printed) == bytes);
  }
  CHECK(cardinality::from_hex("[02 0C FB FF]") == bytes);
  constexpr std::string_view from_redis = R"("H\x01\x00\"\\\a\b\n\r\t ")";
  CHECK(cardinality::to_hex(cardinality::from_cell(from_redis)) == "480100225c07080a0d0920");
  // DuckDB has no quotes, and its last byte may be a space.
  CHECK(cardinality::to_hex(cardinality::from_cell("\\x89CS\\x02 \n")) == "8943530220");
  for (const std::string_view null : {"", " \r\n", "NULL", "null", "\\N", "\"\"", "(nil)"})
    CHECK(cardinality::from_cell(null).empty());
  CHECK(cardinality::from_cell("EaaB") == testing::bytes_of({0x11, 0xa6, 0x81}));
}

TEST_CASE("other text is refused, and changes nothing") {
  auto bytes = testing::bytes_of({7});
  for (const std::string_view printed : {"sketch", "(1 row)", "020", "0 20c 1", "Agz7/w", "Agz7/w=",
                                         "Ag=7", "Agz7====", "\"020c", "a,b", "\\x", "\\x0"}) {
    CAPTURE(printed);
    CHECK(cardinality::try_from_cell(printed, bytes) == cardinality::errc::corrupt_data);
  }
  for (const std::string_view printed :
       {"[]", "[02 0C", "[Agz7]", R"("""Agz7")", R"("\x13ab7g")", R"("\x13ab7f,\x13ab7f")",
        R"("\x02\x0c","\x02\x0c")", R"("\x02\x0c\q")", R"("\x02\x0c\x0")", R"("\x02\x0c\")",
        R"(\x41gz7)"}) {
    CAPTURE(printed);
    CHECK(cardinality::try_from_cell(printed, bytes) == cardinality::errc::corrupt_data);
  }
  CHECK(cardinality::try_from_hex("020g", bytes) == cardinality::errc::corrupt_data);
  CHECK(cardinality::try_from_base64("Agz7/", bytes) == cardinality::errc::corrupt_data);
  CHECK(bytes == testing::bytes_of({7}));
  CHECK_REFUSED(corrupt_data, "not hexadecimal at offset 3", cardinality::from_hex("020g"));
  CHECK_REFUSED(corrupt_data, "base64 text is cut short", cardinality::from_base64("Agz"));
}
