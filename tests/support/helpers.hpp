#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/error.hpp>

#include "support/catch.hpp"

namespace testing {

/// Uniform words that are the same on every platform.
inline std::vector<std::uint64_t> random_words(std::size_t count, std::uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<std::uint64_t> words(count);
  for (auto& word : words) word = random();
  return words;
}

/// `sketch` after counting the integers in [first, last).
template <class Sketch>
Sketch filled(Sketch sketch, std::uint64_t first, std::uint64_t last) {
  for (; first < last; ++first) sketch.add(first);
  return sketch;
}

/// Checks that `call` throws `code`, with `words` in its message.
template <class Call>
void check_refused(cardinality::errc code, std::string_view words, Call call) {
  try {
    call();
    FAIL_CHECK("nothing was thrown; expected \"" << words << '"');
  } catch (const cardinality::error& refusal) {
    INFO(refusal.what());
    CHECK(refusal.code() == code);
    CHECK(std::string_view(refusal.what()).find(words) != std::string_view::npos);
  }
}

}  // namespace testing

/// Checks that an expression throws `cardinality::errc::code`, with `words` in its message.
#define CHECK_REFUSED(code, words, ...) \
  testing::check_refused(cardinality::errc::code, words, [&] { static_cast<void>(__VA_ARGS__); })
