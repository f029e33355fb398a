#include <chrono>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <ranges>
#include <sstream>
#include <string>
#include <vector>

#include "io/frames.hpp"
#include "windows/events.hpp"

namespace {

using namespace std::chrono_literals;
using namespace testing;
namespace c = cardinality;

/// A window of precision 4 and a span of 100 seconds, whose newest tick is 5, with these cells.
byte_string window_with(std::initializer_list<unsigned> cells) {
  byte_string body = bytes_of({16, 1, 0, 4, 100, 1, 1, 1, 5, 0, 0, 0, 0, 0, 0, 128});
  for (const std::byte each : bytes_of(cells)) body.push_back(each);
  return framed(body, 3);
}

/// Every change to one byte is either refused, and then changes nothing, or gives a sound window.
template <class Stored>
void check_damage(const Stored& original, c::encoding how) {
  const byte_string bytes = serialize(original, how);
  const auto body = body_of(bytes);
  for (std::size_t at = 0; at < body.size(); ++at) {
    Stored target = original;
    CHECK(try_merge_serialized(target, framed(body.first(at), 3)));
    for (const unsigned flip : {1U, 16U, 128U}) {
      byte_string changed(body.begin(), body.end());
      changed[at] ^= static_cast<std::byte>(flip);
      target = original;
      const bool refused = static_cast<bool>(try_merge_serialized(target, framed(changed, 3)));
      REQUIRE((refused ? original : c::deserialize<Stored>(serialize(target))) == target);
    }
  }
}

}  // namespace

TEST_CASE("a window round-trips, within a limit of its memory") {
  for (const seconds span : {3600s, 86'400s}) {
    for (const int items : {0, 1, 4, 5, 100, 3000, 30'000}) {
      CAPTURE(span.count(), items);
      window original{8, span};
      for (int item = 0; item < items; ++item) original.add(item, noon - item * 977s % span);
      const byte_string plain = serialize(original);
      const byte_string compact = serialize(original, c::encoding::compact);
      CHECK(compact.size() <= (items < 3000 ? plain.size() : plain.size() * 9 / 10));
      CHECK(serialized_size(original, c::encoding::compact) == compact.size());
      for (const byte_string& bytes : {plain, compact}) {
        const std::size_t memory = c::deserialize<window>(bytes).memory_usage();
        auto stream = stream_of(bytes);
        CHECK(c::deserialize<window>(stream, c::read_limit{memory}) == original);
        window target{4, 1s};
        CHECK(try_deserialize(bytes, target, c::read_limit{memory - 1}) == c::errc::limit_exceeded);
        CHECK(!try_deserialize(bytes, target));
        CHECK(target == original);
      }
    }
  }
}

TEST_CASE("so does a map of windows") {
  window_map original{6, 1h};
  for (int item = 0; item < 5000; ++item)
    original.add(item % (1 + item % 50), item, noon + item * 1s);
  const byte_string bytes = serialize(original, c::encoding::compact);
  const std::size_t memory = c::deserialize<window_map>(bytes).memory_usage();
  CHECK(c::deserialize<window_map>(bytes, c::read_limit{memory}) == original);
  CHECK_REFUSED(limit_exceeded, "limit",
                c::deserialize<window_map>(bytes, c::read_limit{memory - 1}));

  const c::window_description found = c::describe_window(bytes);
  CHECK(found.key_count == original.size());
  CHECK(found.estimate == original.total().last(1h, noon).estimate());
  CHECK(c::describe_map(bytes).estimator == "sliding_window");

  window_map single_items{12, 1h};
  single_items.add_range(std::views::iota(0, 500), std::views::iota(0, 500), noon);
  CHECK_REFUSED(limit_exceeded, "limit",
                c::describe_window(serialize(single_items), 0.95, c::read_limit{1000}));
}

TEST_CASE("a stored window is described, and is no other sketch") {
  c::sliding_window<std::chrono::time_point<std::chrono::steady_clock, std::chrono::milliseconds>>
      steady{9, 2s, c::default_hasher{7}};
  CHECK(!c::describe_window(serialize(steady)).newest);
  steady.add_range(std::vector{1, 2, 3}, decltype(steady)::time_point(-5ms));
  const byte_string bytes = serialize(steady);
  const c::window_description found = c::describe_window(bytes, 0.5);
  CHECK(found.precision == 9);
  CHECK(found.hasher.seed == 7);
  CHECK(found.span == 2000);
  CHECK(found.tick_numerator == 1);
  CHECK(found.tick_denominator == 1000);
  CHECK(!found.system_clock);
  CHECK(found.newest == -5);
  CHECK(!found.key_count);
  CHECK(found.bounds == steady.last(2s, steady.newest()).bounds(0.5));
  CHECK(c::describe(bytes).name == "sliding_window");

  c::any_estimator any;
  CHECK(try_deserialize(bytes, any) == c::errc::kind_mismatch);
  CHECK(try_unite_serialized(any, bytes) == c::errc::kind_mismatch);
  CHECK_REFUSED(kind_mismatch, "sliding_window", c::describe_window(serialize(any)));
  CHECK_REFUSED(kind_mismatch, "sliding_window", c::deserialize<window>(serialize(any)));
}

TEST_CASE("a stored window of another size, tick, clock or hasher is refused") {
  window target{8, 1h};
  target.add(1, noon);
  const window before = target;
  const auto merge = [&target]<class Other>(Other other) {
    other.add(2, Other::time_point::max());
    merge_serialized(target, serialize(other));
  };
  using in_minutes = std::chrono::sys_time<std::chrono::minutes>;
  using steady = std::chrono::time_point<std::chrono::steady_clock, seconds>;
  CHECK_REFUSED(precision_mismatch, "precision 9", merge(window{9, 1h}));
  CHECK_REFUSED(precision_mismatch, "span 60", merge(window{8, 1min}));
  CHECK_REFUSED(hasher_mismatch, "seed 1", merge(window{8, 1h, c::default_hasher{1}}));
  CHECK_REFUSED(kind_mismatch, "60/1 s", merge(c::sliding_window<in_minutes>{8, 60h}));
  CHECK_REFUSED(kind_mismatch, "another clock", merge(c::sliding_window<steady>{8, 1h}));
  CHECK(target == before);

  using narrow = c::sliding_window<std::chrono::sys_time<std::chrono::duration<std::int32_t>>>;
  CHECK(c::deserialize<narrow>(serialize(target)).newest() == noon);
  CHECK(c::deserialize<narrow>(serialize(window{8, 1h})) == narrow{8, 1h});
  target.advance(sys_seconds(seconds(1LL << 31)));
  CHECK_REFUSED(invalid_argument, "beyond the range", c::deserialize<narrow>(serialize(target)));
}

TEST_CASE("the cells of a stored window are checked") {
  window expected{4, 100s};
  expected.add(c::hashed_item{0x34ULL << 56}, sys_seconds(-94s));  // Index 3, and rank 2.
  expected.advance(sys_seconds(5s));
  CHECK(serialize(expected) == window_with({2, 0, 1, 0, 3, 99, 0}));

  const auto load = [](std::initializer_list<unsigned> cells) {
    return c::deserialize<window>(window_with(cells));
  };
  CHECK_REFUSED(corrupt_data, "outside the window", load({2, 0, 1, 0, 3, 100, 0}));
  CHECK_REFUSED(corrupt_data, "outside the window", load({2, 0, 1, 0, 16, 99, 0}));
  CHECK_REFUSED(corrupt_data, "cell count 17", load({1, 17, 0}));
  CHECK_REFUSED(corrupt_data, "cell count 0", load({1, 0, 0}));
  CHECK_REFUSED(corrupt_data, "rank 62", load({62}));
  CHECK_REFUSED(corrupt_data, "cut short", load({1, 16, 1, 0}));
  CHECK_REFUSED(corrupt_data, "follow the end", load({0, 0}));
  CHECK_REFUSED(unsupported_version, "form 2", load({1, 1, 2, 0, 0, 0}));
}

TEST_CASE("damage to a window is refused, or gives a sound one") {
  window original{4, 1h};
  window_map keyed{4, 24h};
  for (int item = 0; item < 80; ++item) {
    original.add(item, noon + item * 7s);
    keyed.add(item % (1 + item % 3), item, noon + item * 7s);
  }
  for (const c::encoding how : {c::encoding::plain, c::encoding::compact}) {
    check_damage(original, how);
    check_damage(keyed, how);
  }
}
