#pragma once

// What the files in tests/io/golden/ hold. They were written once, and every later version must
// read them, so nothing here may change. A new kind or encoding adds files.

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include <cardinality/cardinality.hpp>

namespace testing {

struct golden_file {
  std::string_view name;
  int size;
  int items;
  cardinality::encoding how = cardinality::encoding::plain;
  int version = 1;

  /// Compact bytes of version 1 are still read, but no longer written.
  [[nodiscard]] bool still_written() const {
    return how == cardinality::encoding::plain || version == 2;
  }

  [[nodiscard]] std::string file_name() const {
    const bool plain = how == cardinality::encoding::plain;
    return std::string(name)
        .append("-")
        .append(std::to_string(items))
        .append(plain ? ".v" : "-compact.v")
        .append(std::to_string(version));
  }

  /// Items of every sort, since their hashes are part of the format.
  template <class Use>
  static void with_item(int i, Use use) {
    switch (i % 4) {
      case 0: use(-i); break;
      case 1: use(std::string("\xc3\xa9-").append(std::to_string(i))); break;
      case 2: use(i / 4.0); break;
      default: use(std::pair("pair", i));
    }
  }

  [[nodiscard]] cardinality::any_estimator sketch() const {
    auto made =
        cardinality::make_estimator(name == "kmv_sample" ? "kmv" : name, size, golden_hasher);
    for (int i = 0; i < items; ++i) with_item(i, [&made](const auto& item) { made.add(item); });
    return made;
  }

  static constexpr cardinality::default_hasher golden_hasher{2026};
};

inline constexpr auto golden_files = std::to_array<golden_file>({
    {"hyperloglog", 8, 0},
    {"hyperloglog", 8, 20},
    {"hyperloglog", 8, 5000},
    {"loglog", 8, 5000},
    {"hyperloglog_plus_plus", 8, 20},
    {"hyperloglog_plus_plus", 8, 5000},
    {"linear_counting", 1001, 20},
    {"linear_counting", 1001, 1000},
    {"adaptive_counting", 8, 20},
    {"adaptive_counting", 8, 1000},
    {"kmv", 32, 20},
    {"kmv", 32, 5000},
    {"ultraloglog", 8, 20},
    {"ultraloglog", 8, 5000},
    {"exaloglog", 6, 20},
    {"exaloglog", 6, 5000},
    {"martingale_hyperloglog", 8, 5000},
    {"martingale_ultraloglog", 8, 5000},
    {"martingale_exaloglog", 6, 5000},
    {"hyperloglog", 8, 5000, cardinality::encoding::compact},
    {"hyperloglog_plus_plus", 8, 100, cardinality::encoding::compact},
    {"adaptive_counting", 8, 1000, cardinality::encoding::compact},
    {"ultraloglog", 8, 5000, cardinality::encoding::compact},
    {"exaloglog", 6, 300, cardinality::encoding::compact},
    {"martingale_exaloglog", 6, 50'000, cardinality::encoding::compact},
    {"hyperloglog", 8, 20, cardinality::encoding::compact, 2},
    {"hyperloglog", 8, 5000, cardinality::encoding::compact, 2},
    {"hyperloglog", 13, 20'000, cardinality::encoding::compact, 2},
    {"loglog", 8, 300, cardinality::encoding::compact, 2},
    {"hyperloglog_plus_plus", 8, 20, cardinality::encoding::compact, 2},
    {"hyperloglog_plus_plus", 8, 100, cardinality::encoding::compact, 2},
    {"adaptive_counting", 8, 1000, cardinality::encoding::compact, 2},
    {"kmv", 32, 5000, cardinality::encoding::compact, 2},
    {"ultraloglog", 8, 5000, cardinality::encoding::compact, 2},
    {"ultraloglog", 13, 1000, cardinality::encoding::compact, 2},
    {"ultraloglog", 7, 50'000, cardinality::encoding::compact, 2},
    {"exaloglog", 6, 300, cardinality::encoding::compact, 2},
    {"exaloglog", 13, 3000, cardinality::encoding::compact, 2},
    {"martingale_exaloglog", 6, 50'000, cardinality::encoding::compact, 2},
    {"kmv_sample", 32, 5000, cardinality::encoding::compact, 2},
    {"kmv_sample", 32, 20, cardinality::encoding::plain, 2},
    {"sparse_ultraloglog", 8, 20, cardinality::encoding::plain, 2},
    {"sparse_ultraloglog", 8, 5000, cardinality::encoding::plain, 2},
    {"sparse_ultraloglog", 13, 1000, cardinality::encoding::compact, 2},
    {"sparse_exaloglog", 6, 0, cardinality::encoding::plain, 2},
    {"sparse_exaloglog", 6, 20, cardinality::encoding::plain, 2},
    {"sparse_exaloglog", 6, 300, cardinality::encoding::compact, 2},
    {"sparse_exaloglog", 16, 20'000, cardinality::encoding::compact, 2},
});

/// A `sketch_map` whose seven keys have ever more of the same items, so that it has every form.
struct golden_map {
  std::string_view name;
  int size;
  std::string_view key_type;
  cardinality::encoding how = cardinality::encoding::plain;

  [[nodiscard]] std::string file_name() const {
    return std::string("sketch_map-")
        .append(name)
        .append("-")
        .append(key_type)
        .append(how == cardinality::encoding::plain ? "" : "-compact")
        .append(key_type == "date" || key_type == "tuple" ? ".v4" : ".v3");
  }

  /// Calls `use` with the map.
  template <class Use>
  void visit(Use use) const {
    if (key_type == "text") {
      const std::string long_key(200, 'x');
      use(with_keys<std::string>({"", "/", "/home", "/h\xc3\xa9", long_key, long_key + 'y', "z"}));
    } else if (key_type == "int16") {
      use(with_keys<std::int16_t>({-32768, -1, 0, 1, 255, 256, 32767}));
    } else if (key_type == "uint64") {
      use(with_keys<std::uint64_t>({0, 1, 2, 256, 1ULL << 32, 1ULL << 63, ~0ULL}));
    } else if (key_type == "date") {
      use(with_keys<std::chrono::sys_days>(
          {day(-719'162), day(-1), day(0), day(1), day(256), day(20'454), day(2'932'896)}));
    } else if (key_type == "tuple") {
      using namespace std::chrono_literals;
      using inner = std::pair<std::uint64_t, std::chrono::milliseconds>;
      use(with_keys<
          std::tuple<std::chrono::sys_days, std::optional<std::string>, std::optional<inner>>>(
          {{{day(-257), "", inner(0, -1ms)},
            {day(-257), std::string("\0\1", 2), inner(~0ULL, 255ms)},
            {day(-257), "\xfe\xff", std::nullopt},
            {day(-257), std::nullopt, inner(256, 0ms)},
            {day(0), "a", std::nullopt},
            {day(20'454), std::string(200, 'x'), std::nullopt},
            {day(20'454), std::nullopt, std::nullopt}}}));
    } else {
      use(with_keys<std::array<std::uint8_t, 2>>(
          {{{0, 0}, {0, 1}, {0, 255}, {1, 0}, {1, 1}, {128, 0}, {255, 255}}}));
    }
  }

 private:
  static std::chrono::sys_days day(int count) {
    return std::chrono::sys_days(std::chrono::days(count));
  }

  template <class Key>
  [[nodiscard]] cardinality::sketch_map<Key, cardinality::any_estimator> with_keys(
      const std::array<Key, 7>& keys) const {
    constexpr std::array items{1, 2, 4, 5, 20, 300, 5000};
    cardinality::sketch_map<Key, cardinality::any_estimator> map(
        golden_file{name, size, 0}.sketch());
    for (std::size_t i = 0; i < keys.size(); ++i) {
      map.merge(keys[i], golden_file{name, size, items[i]}.sketch());
    }
    return map;
  }
};

inline constexpr auto golden_maps = std::to_array<golden_map>({
    {"sparse_exaloglog", 6, "text"},
    {"sparse_exaloglog", 6, "uint64", cardinality::encoding::compact},
    {"sparse_ultraloglog", 8, "int16", cardinality::encoding::compact},
    {"hyperloglog_plus_plus", 8, "bytes2"},
    {"hyperloglog_plus_plus", 8, "text", cardinality::encoding::compact},
    {"adaptive_counting", 6, "uint64"},
    {"kmv", 32, "int16", cardinality::encoding::compact},
    {"sparse_exaloglog", 6, "date"},
    {"sparse_exaloglog", 6, "tuple", cardinality::encoding::compact},
});

/// A window of precision 8, to which item i came at the tick 7,919 i mod 100,000, less 99,000. It
/// spans 40,000 seconds or 80,000 milliseconds, so that each width of an age is there.
template <class Tick>
auto golden_window(int items) {
  using time = std::chrono::sys_time<Tick>;
  cardinality::sliding_window<time> made(8, Tick(Tick::period::den == 1 ? 40'000 : 80'000),
                                         golden_file::golden_hasher);
  for (int i = 0; i < items; ++i) {
    golden_file::with_item(
        i, [&](const auto& item) { made.add(item, time(Tick(7919 * i % 100'000 - 99'000))); });
  }
  return made;
}

/// Calls `use(file name, window or map, encoding)` for each of those files.
template <class Use>
void for_each_golden_window(Use use) {
  using enum cardinality::encoding;
  using std::chrono::milliseconds;
  using std::chrono::seconds;
  use("sliding_window-0-seconds.v3", golden_window<seconds>(0), plain);
  use("sliding_window-20-seconds.v3", golden_window<seconds>(20), plain);
  use("sliding_window-5000-seconds.v3", golden_window<seconds>(5000), plain);
  use("sliding_window-5000-seconds-compact.v3", golden_window<seconds>(5000), compact);
  use("sliding_window-5000-milliseconds.v3", golden_window<milliseconds>(5000), plain);
  use("sliding_window-300-milliseconds-compact.v3", golden_window<milliseconds>(300), compact);

  // The first key has nothing left at the clock of the last.
  cardinality::sketch_map<std::string, cardinality::sliding_window<>> map(
      golden_window<seconds>(0));
  for (const int items : {4, 10, 20, 300, 5000})
    map.merge(std::to_string(items), golden_window<seconds>(items));
  use("sketch_map-sliding_window-text.v3", map, plain);
  use("sketch_map-sliding_window-text-compact.v3", map, compact);
}

}  // namespace testing
