#pragma once

// The format strings of Arrow's C data interface.

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <string_view>
#include <system_error>
#include <utility>

#include <cardinality/detail/fault.hpp>
#include <cardinality/hash/hashed_item.hpp>

namespace cardinality::detail {

enum class arrow_layout : std::uint8_t {
  null,
  bits,
  integer,
  unsigned_integer,
  int128,
  uint128,
  real,
  time,
  decimal,
  fixed_bytes,
  offsets,
  views,
  record,
  string_views,  ///< This and the next are not Arrow's, but arrays of C++ values.
  hashes
};

struct arrow_type {
  std::string_view name;
  arrow_layout layout = arrow_layout::null;
  std::size_t width = 0;  ///< The bytes of a row in the second buffer.
  std::int64_t unit = 0;  ///< The nanoseconds in a tick of a time, or the scale of a decimal.

  [[nodiscard]] bool is_integer() const noexcept {
    return layout == arrow_layout::integer || layout == arrow_layout::unsigned_integer;
  }

  /// How many buffers an array has. An array of views may have more.
  [[nodiscard]] std::int64_t buffers() const noexcept {
    if (layout == arrow_layout::offsets || layout == arrow_layout::views) return 3;
    return layout == arrow_layout::record ? 1 : 2;
  }
};

/// Takes a number, and the comma after it if there is one, from the front of a text.
inline bool take_number(std::string_view& text, std::int32_t& number) noexcept {
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  text.remove_prefix(static_cast<std::size_t>(end - text.data()));
  if (text.size() > 1 && text.front() == ',') text.remove_prefix(1);
  return failure == std::errc();
}

[[noreturn]] inline void refuse_arrow_format(std::string_view format) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 9> others{
      {{"+l", "list"},
       {"+L", "large list"},
       {"+v", "list view"},
       {"+w:", "fixed-size list"},
       {"+m", "map"},
       {"+u", "union"},
       {"+r", "run-end encoded"},
       {"tt", "time of day"},
       {"ti", "interval"}}};
  std::string_view name = format.starts_with("d:") && format.ends_with(",256") ? "decimal256" : "";
  for (const auto& [start, its_name] : others) {
    if (format.starts_with(start)) name = its_name;
  }
  if (name.empty()) fail(errc::invalid_argument, "\"", format, "\" is no known Arrow format");
  fail(errc::invalid_argument, "the Arrow type ", name, ", format \"", format,
       "\", cannot be counted");
}

/// The type of a format. It refuses those that the library does not read.
inline arrow_type arrow_type_of(std::string_view format) {
  using enum arrow_layout;
  constexpr std::int64_t second = 1'000'000'000;
  // A format that ends in a colon goes on with a time zone, which does not change the instant.
  static constexpr std::array<std::pair<std::string_view, arrow_type>, 32> types{
      {{"n", {"null", null}},
       {"b", {"bool", bits}},
       {"c", {"int8", integer, 1}},
       {"s", {"int16", integer, 2}},
       {"i", {"int32", integer, 4}},
       {"l", {"int64", integer, 8}},
       {"C", {"uint8", unsigned_integer, 1}},
       {"S", {"uint16", unsigned_integer, 2}},
       {"I", {"uint32", unsigned_integer, 4}},
       {"L", {"uint64", unsigned_integer, 8}},
       {"e", {"float16", real, 2}},
       {"f", {"float32", real, 4}},
       {"g", {"float64", real, 8}},
       {"u", {"string", offsets, 4}},
       {"U", {"large string", offsets, 8}},
       {"z", {"binary", offsets, 4}},
       {"Z", {"large binary", offsets, 8}},
       {"vu", {"string view", views, 16}},
       {"vz", {"binary view", views, 16}},
       {"tdD", {"date32", time, 4, 86'400 * second}},
       {"tdm", {"date64", time, 8, second / 1000}},
       {"tss:", {"timestamp", time, 8, second}},
       {"tsm:", {"timestamp", time, 8, second / 1000}},
       {"tsu:", {"timestamp", time, 8, 1000}},
       {"tsn:", {"timestamp", time, 8, 1}},
       {"tDs", {"duration", time, 8, second}},
       {"tDm", {"duration", time, 8, second / 1000}},
       {"tDu", {"duration", time, 8, 1000}},
       {"tDn", {"duration", time, 8, 1}},
       {"_pli128", {"Polars Int128", int128, 16}},
       {"_plu128", {"Polars UInt128", uint128, 16}},
       {"+s", {"struct", record}}}};
  for (const auto& [start, type] : types) {
    if (start.ends_with(':') ? format.starts_with(start) : format == start) return type;
  }

  std::string_view rest = format.substr(format.find(':') + 1);
  std::int32_t size = 0;
  std::int32_t scale = 0;
  if (format.starts_with("w:") && take_number(rest, size) && rest.empty() && size >= 0)
    return {"fixed-size binary", fixed_bytes, static_cast<std::size_t>(size)};
  if (format.starts_with("d:") && take_number(rest, size) && take_number(rest, scale)) {
    if (rest.empty() || rest == "128") return {"decimal128", decimal, 16, scale};
    if (rest == "64") return {"decimal64", decimal, 8, scale};
    if (rest == "32") return {"decimal32", decimal, 4, scale};
  }
  refuse_arrow_format(format);
}

template <class R>
concept plain_array =
    std::ranges::contiguous_range<const R> && std::ranges::sized_range<const R> &&
    (one_of<std::ranges::range_value_t<R>, std::string_view, hashed_item, float, double> ||
     (std::integral<std::ranges::range_value_t<R>> && word_item<std::ranges::range_value_t<R>> &&
      !one_of<std::ranges::range_value_t<R>, bool, char, wchar_t>));

/// The type of an array of such values.
template <class Value>
constexpr arrow_type arrow_type_for() noexcept {
  using enum arrow_layout;
  if (std::same_as<Value, std::string_view>) return {"string", string_views, sizeof(Value)};
  if (std::same_as<Value, hashed_item>) return {"hashes", hashes, sizeof(Value)};
  if (std::floating_point<Value>) return {"floats", real, sizeof(Value)};
  return {"integers", std::is_signed_v<Value> ? integer : unsigned_integer, sizeof(Value)};
}

}  // namespace cardinality::detail
