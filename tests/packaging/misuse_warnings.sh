#!/usr/bin/env bash
# A call that compiles and nearly always miscounts must warn, and name the mend. Others must not.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

cat >prelude.hpp <<'CODE'
#include "consumer/consumer.hpp"
using namespace cardinality;
struct silent { void on_add(std::size_t); void on_merge(); void on_estimate(double); void on_clear(); };
struct derived_hasher : default_hasher {};
struct claiming_hasher {
  std::uint64_t hash_bytes(std::span<const std::byte>) const;
  constexpr hasher_identity identity() const { return {1, 0}; }
};
struct honest_hasher : xxh3_hasher {
  constexpr hasher_identity identity() const { return {200, seed()}; }
};
extern std::uint32_t narrow;
extern std::int32_t narrow_signed;
extern std::uint64_t wide;
extern std::int64_t wide_signed;
extern std::string text;
CODE

# Each line is what the warning says, or nothing if there is none, and a statement.
cat >cases <<'CASES'
pass the value to add|hyperloglog().add_hash(narrow)
pass the value to add|kmv().add_hash(narrow + 1)
pass the value to add|exaloglog().add_hash(narrow_signed)
pass the value to add|loglog().add_hash(wide & 0xffff)
pass the value to add|any_estimator().add_hash(narrow)
pass the value to add|synchronized<kmv<>>().add_hash(narrow)
pass the value to add|observed<kmv<>, silent>().add_hash(narrow)
pass the value to add|martingale<hyperloglog<>>().add_hash(narrow)
pass the value to add|redis::sketch().add_hash(narrow)
use add(text)|hyperloglog().add_range(text)
use add(text)|kmv().add_range(std::string_view(text))
use add(text)|loglog().add_range("text")
use add(text)|any_estimator().add_range(text)
use add(text)|synchronized<kmv<>>().add_range(text)
use add(text)|datasketches::theta().add_range(text)
use add(text)|observed<kmv<>, silent>().add_range(text)
128 or more|observed<kmv<derived_hasher>, silent>().add(1)
128 or more|hyperloglog<derived_hasher>().add(1)
128 or more|kmv<claiming_hasher>().add_range(std::vector<int>())
|hyperloglog().add_hash(42)
|hyperloglog().add_hash(0x123456789)
|hyperloglog().add_hash(wide)
|hyperloglog().add_hash(wide_signed)
|hyperloglog().add_hash(42ULL)
|hyperloglog().add_hash(wide bitor 1ULL << 63)
|hyperloglog().add_hash(std::uint64_t{narrow} << 32 bitor narrow)
|hyperloglog().add(hashed_item{wide})
|hyperloglog().add(narrow)
|hyperloglog().add(text)
|hyperloglog().add_range(std::span(text))
|hyperloglog().add_range(std::vector<char>())
|hyperloglog().add_range(std::vector{text})
|hyperloglog<honest_hasher>().add(1)
CASES

# An installed library is a system header, inside which compilers hold their warnings back. Only the
# optimiser sees a narrow hash, and only GCC then says where the call is.
awk -F '|' '{ print "void use_" NR "() { " $2 "; }" }' cases >misuse_warnings.cpp
for compiler in "g++ -O1" "g++ -O2" "clang++-19 -O2"; do
  $compiler -std=c++20 -isystem "$root/include" -include prelude.hpp -c misuse_warnings.cpp 2>warnings ||
    fail "$(<warnings)"
  line=0
  while IFS='|' read -r mend statement; do
    ((++line))
    [[ $compiler == clang* && $mend == pass* ]] && grep --quiet "$mend" warnings && continue
    said=$(awk -v place="misuse_warnings.cpp:$line:" 'index($0, place) { here = 1 }
      /warning:/ { if (here) print; here = 0 } /^In function/ && !index($0, place) { here = 0 }' warnings)
    [[ $said == *"$mend"* && ($mend || ! $said) ]] || fail "$compiler said '$said' of $statement"
  done <cases
  echo "$compiler: $line calls"
done
