// Prints what a program can rely on without calling it: which members have an address, whose
// members they are, and which traits the types have. Today's headers must print every line that a
// release prints.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iostream>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "samples.hpp"

namespace {

namespace c = cardinality;

struct watcher {
  void on_add(std::size_t /*items*/) {}
  void on_merge() {}
  void on_estimate(double /*estimate*/) {}
  void on_clear() {}
};

struct needy_watcher : watcher {
  explicit needy_watcher(int /*needed*/) {}
};

using fixed = c::hyperloglog<c::default_hasher, c::fixed_storage<8>>;

#if RELEASED_MINOR != 1  // 1.1.0 cannot compile these.

struct service {
  struct metrics : watcher {
    std::size_t adds = 0;
    void on_add(std::size_t items) { adds += items; }
  };
  c::observed<c::hyperloglog<>, metrics> users;
};

/// It is constructed in a constant expression, though it is no literal type.
struct sharing_watcher : watcher {
  std::shared_ptr<int> shared;
};

constinit c::observed<fixed, sharing_watcher> before_main;

#endif

template <class Pointer>
void take(Pointer pointer);

template <class Owner, class Member>
void take_from(Member Owner::* pointer);

template <class Owner, class Result, class... Arguments>
void take_quiet(Result (Owner::*pointer)(Arguments...) noexcept);

template <class Owner, class Result, class... Arguments>
void take_quiet(Result (Owner::*pointer)(Arguments...) const noexcept);

template <class Result, class... Arguments>
void take_quiet(Result (*pointer)(Arguments...) noexcept);

void say(bool holds, std::string_view type, std::string_view what) {
  if (holds) std::cout << type << ": " << what << '\n';
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define HOLDS(...) say(__VA_ARGS__, type, #__VA_ARGS__)
#define COMPILES(...) HOLDS(requires { __VA_ARGS__; })
#define MEMBER(...)                        \
  COMPILES(take(&E::__VA_ARGS__));         \
  COMPILES(take_from<E>(&E::__VA_ARGS__)); \
  COMPILES(take_quiet(&E::__VA_ARGS__))
#define FUNCTION(...) COMPILES(take(&c::__VA_ARGS__))
// NOLINTEND(bugprone-macro-parentheses)

template <class E>
void print_traits(std::string_view type) {
  HOLDS(std::is_standard_layout_v<E>);
  HOLDS(std::is_trivially_copyable_v<E>);
  HOLDS(std::is_default_constructible_v<E>);
  HOLDS(std::is_nothrow_default_constructible_v<E>);
  HOLDS(std::is_nothrow_move_constructible_v<E>);
  HOLDS(std::is_nothrow_move_assignable_v<E>);
  HOLDS(std::is_nothrow_swappable_v<E>);
  HOLDS(std::copyable<E>);
  HOLDS(c::estimator<E>);
  HOLDS(c::serializable<E>);
}

template <class E>
void print_members(std::string_view type) {
#if RELEASED_MINOR != 1  // They were overloaded there, and to ask crashes GCC 12.
  MEMBER(add_hash);
  MEMBER(template add_range<const std::string&>);
#endif
  MEMBER(template add<int>);
  MEMBER(template add<std::string>);
  MEMBER(template add_range<const std::vector<int>&>);
  MEMBER(template merge<E>);
  MEMBER(template try_merge<E>);
  MEMBER(template estimate<>);
  MEMBER(add_hashes);
  MEMBER(bit_count);
  MEMBER(bounds);
  MEMBER(clear);
  MEMBER(count);
  MEMBER(dense);
  MEMBER(empty);
  MEMBER(estimate);
  MEMBER(get_observer);
  MEMBER(hash_function);
  MEMBER(k);
  MEMBER(memory_usage);
  MEMBER(name);
  MEMBER(precision);
  MEMBER(raw_estimate);
  MEMBER(reduced);
  MEMBER(register_at);
  MEMBER(register_count);
  MEMBER(relative_error);
  MEMBER(saturated);
  MEMBER(size);
  MEMBER(sketch);
  MEMBER(snapshot);
  MEMBER(sparse);
  MEMBER(swap);
  MEMBER(theta);
  MEMBER(to_hyperloglog);
}

template <class E>
void print_functions(std::string_view type) {
  using bytes = std::span<const std::byte>;
  FUNCTION(estimate_overlap<E, E>);
  FUNCTION(jaccard<E, E>);
  FUNCTION(jaccard_bounds<E, E>);
  FUNCTION(merge_serialized<E>);
  FUNCTION(serialized_size<E>);
  FUNCTION(set_intersection<E, E>);
  FUNCTION(set_union<E, E>);
  FUNCTION(try_merge_serialized<E>);
  COMPILES(take<std::vector<std::byte> (*)(const E&, c::encoding)>(&c::serialize<E>));
  COMPILES(take<E (*)(bytes, const typename E::hasher_type&)>(&c::deserialize<E>));
  COMPILES(take<std::error_code (*)(bytes, E&)>(&c::try_deserialize<E>));
  COMPILES(c::estimate_overlap<c::default_hasher>(std::declval<E>(), std::declval<E>()));
  COMPILES(c::estimate_overlap<c::default_hasher, c::dense_storage<>, c::dense_storage<>>(
      std::declval<E>(), std::declval<E>()));
#if RELEASED_MINOR >= 1
  FUNCTION(overlap_bounds<E, E>);
#endif
}

template <class E>
void print(std::string_view type) {
  print_traits<E>(type);
  print_members<E>(type);
  print_functions<E>(type);
}

#if RELEASED_MINOR >= 2

/// For a map or a window.
template <class E>
void print_collection(std::string_view type) {
  print_traits<E>(type);
  print_members<E>(type);
  MEMBER(get_allocator);
  MEMBER(merge);
  MEMBER(newest);
  MEMBER(shrink_to_fit);
  MEMBER(span);
  MEMBER(top);
  MEMBER(total);
  MEMBER(template add<int, int>);
  MEMBER(template contains<>);
  MEMBER(template count<>);
  MEMBER(template erase<>);
  FUNCTION(merge_serialized<E>);
  FUNCTION(serialized_size<E>);
}

#define PRINT_COLLECTION(...) print_collection<__VA_ARGS__>(#__VA_ARGS__)

#endif

#define PRINT(...) print<__VA_ARGS__>(#__VA_ARGS__)

#ifdef __x86_64__
[[gnu::target("arch=haswell"), gnu::used]] void add_on_other_processor(fixed& sketch,
                                                                       std::uint64_t hash) {
  sketch.add_hash(hash);
}
#endif

}  // namespace

int main() {
  PRINT(fixed);
  PRINT(c::hyperloglog<>);
  PRINT(c::hyperloglog<c::xxh3_hasher, c::borrowed_storage>);
  PRINT(c::loglog<c::fnv1a_hasher, c::packed_storage<>>);
  PRINT(c::hyperloglog_plus_plus<>);
  PRINT(c::linear_counting<>);
  PRINT(c::adaptive_counting<>);
  PRINT(c::kmv<>);
  PRINT(c::kmv_sample<>);
  PRINT(c::ultraloglog<c::default_hasher, c::atomic_storage<>>);
  PRINT(c::exaloglog<>);
  PRINT(c::martingale<fixed>);
  PRINT(c::martingale<c::exaloglog<>>);
  PRINT(c::synchronized<c::kmv<>>);
  PRINT(c::observed<fixed, watcher>);
  PRINT(c::observed<c::hyperloglog_plus_plus<>, watcher>);
  PRINT(c::any_estimator);
  PRINT(c::redis::sketch);
  PRINT(c::postgresql::sketch);
  PRINT(c::datasketches::hll);
  PRINT(c::datasketches::theta);
#if RELEASED_MINOR >= 1
  PRINT(c::observed<fixed, needy_watcher>);
  say(!std::default_initializable<c::observed<fixed, needy_watcher>>, "observed", "has its needs");
  PRINT(c::sparse<c::ultraloglog<>>);
  PRINT(c::sparse<c::exaloglog<>>);
  PRINT(c::bigquery::sketch);
  PRINT(c::trino::sketch);
#endif
#if RELEASED_MINOR >= 2
  PRINT_COLLECTION(c::sketch_map<int>);
  PRINT_COLLECTION(c::sketch_map<std::string, c::kmv<>>);
  PRINT_COLLECTION(c::sliding_window<>);
  PRINT_COLLECTION(c::sketch_map<int, c::sliding_window<>>);
#endif

#if RELEASED_MINOR != 1
  service one;
  one.users.add(1);
  say(one.users.get_observer().adds == 1, "observed", "takes a nested observer");
  std::bind_front(&decltype(before_main)::add_hash, &before_main)(~std::uint64_t{0});
  say(before_main.count() == 1, "observed", "is ready before main");
#endif
}
