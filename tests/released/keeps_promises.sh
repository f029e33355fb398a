#!/usr/bin/env bash
# keeps_promises.sh COMMIT DISTINCT: the programs of the release at that commit work with today's
# headers and today's tool, and today's code reads what the release stores.
commit=$1
distinct=$(realpath "$2")
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/../packaging/common.sh"

mkdir release stored
git -C "$root" archive "$commit" | tar -x -C release

echo "today's code reads what the release writes"
g++ -std=c++20 -Irelease/include "$root/tests/released/write_sketches.cpp" -o write_sketches &
g++ -std=c++20 -I"$root/include" "$root/tests/released/read_sketches.cpp" -o read_sketches
wait $!
./write_sketches stored
./read_sketches stored

echo "the release's snippets, examples and tool, with today's headers"
rm -r release/include
cp -r "$root/include" release/include
# fit_tables is no user's program: it makes part of the library, from the library's own insides.
programs=(docs_test first_count ipv4_addresses visitors_per_page audience_overlap many_threads
  custom_item_and_hasher distinct)
quietly cmake -S release -B build -G Ninja -DCMAKE_BUILD_TYPE=None -DCARDINALITY_BUILD_TESTS=ON \
  -DCARDINALITY_BUILD_EXAMPLES=ON -DCARDINALITY_INTEROP_TESTS=ON
! grep --quiet prometheus_metrics build/build.ninja || programs+=(prometheus_metrics)
quietly cmake --build build --target "${programs[@]}" mpi_count
quietly ctest --test-dir build --no-tests=error --output-on-failure --tests-regex '^(docs|example_.*)$'

# A refusal that has become a success is no break, so the script's check of those is softened.
# shellcheck disable=SC2016 # The dollar signs are the other script's.
sed -e 's/^  ((status == \$1)) || fail/  ((status != 0)) || return 0\n&/' \
  -e 's/^  fails "\$@" >output$/  fails "$@" >output\n  [[ -s errors ]] || return 0/' \
  release/tests/distinct/command_line_test.sh >command_line_test.sh
for tool in "$distinct" "$PWD/build/examples/distinct/distinct"; do
  echo "the release's command-line test, with $tool"
  bash command_line_test.sh "$tool"
done
