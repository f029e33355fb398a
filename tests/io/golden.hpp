#pragma once

// What the files in tests/io/golden/ hold. They were written once, and every later version must
// read them, so nothing here may change. A new kind or encoding adds files.

#include <array>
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
  [[nodiscard]] cardinality::any_estimator sketch() const {
    auto made =
        cardinality::make_estimator(name == "kmv_sample" ? "kmv" : name, size, golden_hasher);
    for (int i = 0; i < items; ++i) {
      switch (i % 4) {
        case 0: made.add(-i); break;
        case 1: made.add(std::string("\xc3\xa9-").append(std::to_string(i))); break;
        case 2: made.add(i / 4.0); break;
        default: made.add(std::pair("pair", i));
      }
    }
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

}  // namespace testing
