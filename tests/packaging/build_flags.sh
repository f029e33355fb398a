#!/usr/bin/env bash
# The library among a user's flags, macros and headers.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

strict=(-std=c++20 -I"$root/include" -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)

# build_and_run COMPILER FLAG...
build_and_run() {
  echo "$*"
  "$@" "${strict[@]}" -c consumer/main.cpp &
  "$@" "${strict[@]}" -c consumer/second_user.cpp
  wait $!
  "$@" main.o second_user.o -o program
  ./program
}

build_and_run g++ -O3 -ffast-math
build_and_run clang++-19 -O2 -ffast-math
build_and_run g++ -fno-exceptions -fno-rtti -DNDEBUG
! (./program misuse) 2>message || fail "a misuse did not abort"
grep --quiet 'precision 2 is not between 4 and 18' message || fail "it aborted without its message"

if grep --quiet avx2 /proc/cpuinfo; then
  echo "files with and without -mavx2, linked in both orders"
  g++ "${strict[@]}" -fno-exceptions -mavx2 -c consumer/second_user.cpp
  g++ main.o second_user.o -o program
  ./program
  g++ second_user.o main.o -o program
  ./program

  echo "a file with dispatch beside one with -mavx2 and no dispatch"
  g++ "${strict[@]}" -fno-exceptions -DCARDINALITY_SIMD=dispatch -c consumer/main.cpp
  g++ main.o second_user.o -o program
  ./program
  g++ second_user.o main.o -o program
  ./program

  echo "each file knows its own instruction set"
  knows='(){ cardinality::use_instruction_set(cardinality::instruction_set_name);
    auto active = cardinality::active_instruction_set; return active() != cardinality::instruction_set_name; }'
  header=(-include cardinality/instruction_set.hpp -x c++ -)
  g++ "${strict[@]}" -mavx2 -c -o wide.o "${header[@]}" <<<"int wide$knows"
  g++ "${strict[@]}" wide.o -o program "${header[@]}" <<<"int wide(), plain(); int plain$knows
    int main() { return wide() + plain(); }"
  ./program || fail "a file got the other's"

  echo "fused multiply-add moves only the last bits of an estimate"
  for flags in '' -march=x86-64-v3; do
    g++ "${strict[@]}" -O2 $flags "$root/tests/packaging/print_estimates.cpp" -o program
    ./program >"estimates$flags"
  done
  paste estimates* | awk '($1 - $2) ^ 2 > (1e-12 * $1) ^ 2 { exit 1 }' || fail "the estimates differ"
else
  echo "skipped: this processor lacks AVX2"
fi

echo "no warnings with AVX-512, whatever this processor has"
g++ "${strict[@]}" -O3 -march=x86-64-v4 -c consumer/second_user.cpp
g++ "${strict[@]}" -O3 -march=x86-64-v4 -DCARDINALITY_SIMD=dispatch -c consumer/second_user.cpp

echo "min and max as macros"
for compiler in g++ "clang++-19 -stdlib=libc++"; do
  $compiler "${strict[@]}" -fsyntax-only -x c++ - <<'CODE'
#define min(a, b) no
#define max(a, b) no
#include "consumer/consumer.hpp"
#include <cardinality/dynamic.hpp>
#if !defined(min) || !defined(max)
#error the macros are gone
#endif
CODE
done

echo "the macros of widely used headers"
# In turn: Qt, X11, windows.h, curses, PostgreSQL, Apple and Unreal, POSIX and Linux, and Python.
words=(emit signals slots foreach forever None Bool Status Always Success Complex small near far
  hyper interface ERROR DELETE IN OUT OPTIONAL TRUE FALSE OK ERR snprintf fprintf printf sprintf I
  complex linux unix)
calls=(index rindex timeout border box scroll refresh likely unlikely check verify require ensure
  major minor howmany roundup setbit isset MAX MIN)
{
  # Standard headers come first, since some of these macros break them too.
  grep --recursive --no-filename --extended-regexp '^#include <[a-z_]+>' "$root/include" | sort -u
  echo '#include <immintrin.h>'
  echo '#define XXH_INLINE_ALL'
  echo '#include <xxhash.h>'
  for word in "${words[@]}"; do
    [[ $word == *printf ]] || echo "#define $word @"
    [[ $word != *printf ]] || echo "int pg_$word(...);"$'\n'"#define $word pg_$word"
  done
  printf '#define %s(...) @\n' "${calls[@]}"
  echo '#include "consumer/consumer.hpp"'
  echo '#include <cardinality/dynamic.hpp>'
} >macros.cpp
g++ "${strict[@]}" -fsyntax-only macros.cpp
g++ "${strict[@]}" -fsyntax-only -fno-exceptions -fno-rtti -DCARDINALITY_SIMD=dispatch macros.cpp

echo "errors from a shared library with hidden symbols"
for compiler in g++ "clang++-19 -stdlib=libc++"; do
  $compiler "${strict[@]}" -fvisibility=hidden -fPIC -shared "$root/tests/packaging/hidden_library.cpp" \
    -o libhidden.so
  $compiler "${strict[@]}" -fvisibility=hidden "$root/tests/packaging/hidden_user.cpp" \
    "$PWD/libhidden.so" -o program
  ./program || fail "$compiler: the error was not recognised"
done

echo "xxhash.h before and after ours"
for inlined in '' '#define XXH_INLINE_ALL'; do
  for order in '<xxhash.h> <cardinality/hash/default_hasher.hpp>' \
    '<cardinality/hash/default_hasher.hpp> <xxhash.h>'; do
    printf '%s\n#include %s\n#include %s\n%s\n' "$inlined" "${order% *}" "${order#* }" \
      'int main() { return cardinality::default_hasher()("abc") != XXH3_64bits("abc", 3); }' |
      tee order.cpp | g++ "${strict[@]}" -x c++ - -o program
    ./program
    echo '#include <cardinality/io/serialize.hpp>' >>order.cpp
    g++ "${strict[@]}" -DCARDINALITY_SIMD=dispatch -fsyntax-only order.cpp
  done
done

echo "each header alone"
find "$root/include" -name '*.hpp' -printf '#include <%P>\n' >headers
for compiler in g++ "clang++-19 -stdlib=libc++"; do
  xargs -a headers -d '\n' -P 2 -I {} \
    sh -c "echo '{}' | $compiler ${strict[*]} -Wno-unused-const-variable -fsyntax-only -x c++ -"
done
