#!/usr/bin/env bash
# Each way to get the library, from a folder outside the checkout.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

# consume NAME [CMAKE_OPTION...]: builds and runs the consumer, as if xxHash were not installed.
consume() {
  echo "$1"
  quietly cmake -S consumer -B "$1" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DCMAKE_CXX_FLAGS=-DCARDINALITY_BUNDLED_XXHASH "${@:2}"
  quietly cmake --build "$1" --parallel 2
  "$1/consumer"
  ! grep -E ' -(W|march|O)' "$1/compile_commands.json" || fail "$1 got our flags"
  [[ $(grep -c '"file"' "$1/compile_commands.json") == 2 ]] || fail "$1 got our programs"
  ! grep -E '^(Catch2|CLI11|benchmark)_DIR' "$1/CMakeCache.txt" || fail "$1 got our dependencies"
}

mkdir source
cp -r "$root"/{CMakeLists.txt,LICENSE,cmake,include} source
git -C source init --quiet --initial-branch=main
git -C source add .
git -C source -c user.name=test -c user.email=test@example.invalid commit --quiet --message=copy

quietly cmake -S source -B library -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON \
  -DCMAKE_DISABLE_FIND_PACKAGE_CLI11=ON -DFETCHCONTENT_FULLY_DISCONNECTED=ON
quietly cmake --build library --target single_header package
quietly cmake --install library --prefix installed
mv installed moved
tar -xzf library/cardinality-*.tar.gz
mkdir alone
mv library/single_include/cardinality.hpp alone
rm -r library

consume from_moved_prefix -DCMAKE_PREFIX_PATH="$PWD/moved"
consume from_archive -DCMAKE_PREFIX_PATH="$(echo "$PWD"/cardinality-*)"
consume for_32_bits -DCMAKE_PREFIX_PATH="$PWD/moved" -DCMAKE_CXX_COMPILER=i686-linux-gnu-g++ \
  -DCMAKE_EXE_LINKER_FLAGS=-static
consume by_fetch_content -DWAY=fetch -DSOURCE="$PWD/source"
consume by_add_subdirectory -DWAY=subdirectory -DSOURCE="$PWD/source"

mkdir own_xxhash
{ echo "/* the parent's */" && cat moved/include/cardinality/bundled/xxhash.h; } >own_xxhash/xxhash.h
consume with_own_xxhash -DWAY=own_xxhash -DSOURCE="$PWD/source" -DXXHASH_FOLDER="$PWD/own_xxhash" \
  -DCMAKE_IGNORE_PATH=/usr/include -DFETCHCONTENT_FULLY_DISCONNECTED=ON
quietly cmake --install with_own_xxhash --prefix from_parent
cmp own_xxhash/xxhash.h from_parent/include/cardinality/bundled/xxhash.h
consume from_parents_prefix -DCMAKE_PREFIX_PATH="$PWD/from_parent"

echo 'add_library(parents_xxhash INTERFACE)' >own_xxhash/CMakeLists.txt
consume before_own_xxhash -DWAY=later_xxhash -DSOURCE="$PWD/source" -DXXHASH_FOLDER="$PWD/own_xxhash" \
  -DCMAKE_IGNORE_PATH=/usr/include -DFETCHCONTENT_SOURCE_DIR_CARDINALITY_XXHASH="$PWD/own_xxhash"

echo pkg-config
read -ra flags < <(PKG_CONFIG_PATH=moved/share/pkgconfig pkg-config --cflags cardinality)
g++ -std=c++20 -fsyntax-only "${flags[@]}" consumer/second_user.cpp

echo "dispatch as an option, and the tool installed"
cp -r "$root/examples" source
quietly cmake -S source -B library -DCARDINALITY_BUILD_TESTS=OFF -DCARDINALITY_SIMD=dispatch \
  -DCARDINALITY_INSTALL_TOOL=ON -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG=
quietly cmake --build library --parallel 2 --target distinct
quietly cmake --install library --prefix dispatching
[[ $(seq 3 | dispatching/bin/distinct count) == 3 ]] || fail "the installed tool does not count"
[[ ! -e moved/bin ]] || fail "the tool was installed unasked"
PKG_CONFIG_PATH=dispatching/share/pkgconfig pkg-config --cflags cardinality |
  grep --quiet SIMD=dispatch || fail "pkg-config lacks the option"
consume dispatch_by_package -DCMAKE_PREFIX_PATH="$PWD/dispatching"
consume dispatch_by_subdirectory -DWAY=subdirectory -DSOURCE="$PWD/source" -DCARDINALITY_SIMD=dispatch
for folder in dispatch_by_*; do
  grep --quiet SIMD=dispatch "$folder/compile_commands.json" || fail "$folder lacks the option"
done
! grep SIMD from_moved_prefix/compile_commands.json || fail "a set was chosen unasked"
! cmake -S source -B misspelt -DCARDINALITY_SIMD=avx3 >message 2>&1 || fail "avx3 was taken"
grep --quiet '"avx3"; it must be' message || fail "$(cat message)"

echo single header
! grep -E '^#include <(cardinality/|xxhash)' alone/cardinality.hpp || fail "it is not alone"
grep --quiet 'BSD 2-Clause' alone/cardinality.hpp || fail "it lacks xxHash's licence"
for compiler in {g++,"clang++-19 -stdlib=libc++"}{," -DCARDINALITY_SIMD=dispatch"}; do
  $compiler -std=c++20 -Wall -Wextra -Werror -DSINGLE_HEADER -Ialone consumer/*.cpp -o single
  ./single
done
echo '#include "cardinality.hpp"' >layer.cpp
{ cat layer.cpp && echo 'int main() { return cardinality::any_sketch("redis").empty() ? 0 : 1; }'; } >user.cpp
separate=(g++ -std=c++20 -Ialone -DCARDINALITY_WITH_DYNAMIC -DCARDINALITY_SEPARATE_DYNAMIC)
"${separate[@]}" -DCARDINALITY_DYNAMIC_SOURCE -c layer.cpp
"${separate[@]}" user.cpp layer.o -o single
./single

echo conan
export CONAN_HOME=$PWD/conan
quietly conan profile detect
quietly conan create source/cmake --no-remote --test-folder "$PWD/consumer" -s compiler.cppstd=20 \
  -s build_type=Debug
quietly conan install --requires "cardinality/[*]" --no-remote -s compiler.cppstd=20 \
  -o "cardinality/*:simd=dispatch" --generator PkgConfigDeps --output-folder by_conan
grep --quiet SIMD=dispatch by_conan/cardinality.pc || fail "Conan lacks the option"
