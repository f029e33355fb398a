#!/usr/bin/env bash
# builds_programs.sh COMMIT: the snippets, examples and tool of the release at that commit work with
# today's headers.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/../packaging/common.sh"
# shellcheck source=tests/released/releases.sh
source "$root/tests/released/releases.sh"

unpack_release "$1"
echo "$version: its snippets, examples and tool, with today's headers"
rm -r release/include
cp -r "$root/include" release/include
# fit_tables is no user's program: it makes part of the library, from the library's own insides.
programs=(docs_test first_count ipv4_addresses visitors_per_page audience_overlap many_threads
  custom_item_and_hasher distinct)
quietly cmake -S release -B build -G Ninja -DCMAKE_BUILD_TYPE=None -DCARDINALITY_BUILD_TESTS=ON \
  -DCARDINALITY_BUILD_EXAMPLES=ON -DCARDINALITY_INTEROP_TESTS=ON
for later in prometheus_metrics port_scanner; do
  ! grep --quiet "$later" build/build.ninja || programs+=("$later")
done
quietly cmake --build build --target "${programs[@]}" mpi_count
quietly ctest --test-dir build --no-tests=error --output-on-failure --tests-regex '^(docs|example_.*)$'
test_command_line "$PWD/build/examples/distinct/distinct"
