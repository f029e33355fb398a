#!/usr/bin/env bash
# Misuse must not compile, and the error must be short and name the concept.
# shellcheck source=tests/packaging/common.sh
source "$(dirname "$0")/common.sh"

cat >prelude.hpp <<'CODE'
#include "consumer/consumer.hpp"
using namespace cardinality;
struct padded { char tag; int value; };
struct narrow_hasher {
  std::uint32_t hash_bytes(std::span<const std::byte>) const;
  hasher_identity identity() const;
};
CODE
compile=(g++ -std=c++20 -I"$root/include" -include prelude.hpp -fsyntax-only -x c++ -)
g++ -std=c++20 -I"$root/include" -x c++-header prelude.hpp
echo 'void use() { hyperloglog().add(1); }' | "${compile[@]}"

# refused CONCEPT STATEMENT
refused() {
  ! echo "void use() { $2; }" | "${compile[@]}" 2>errors || fail "this compiled: $2"
  grep --quiet --word-regexp "$1" errors || fail "the error for '$2' does not name $1: $(<errors)"
  (($(wc -l <errors) <= 60)) || fail "the error for '$2' has $(wc -l <errors) lines"
  echo "$(wc -l <errors) lines: $2"
}

refused item 'int x; hyperloglog().add(&x)'
refused item 'hyperloglog().add(padded{})'
refused item 'kmv().add(L"wide")'
refused item_range 'kmv().add_range(std::vector<padded>())'
refused item_range 'kmv().add_range(std::vector<std::optional<padded>>())'
refused item_range 'hash_items(default_hasher(), std::vector<std::optional<int>>(), {})'
refused foreign_item 'redis::sketch().add_range(std::vector<std::optional<double>>())'
refused hasher 'hyperloglog<narrow_hasher> sketch'
refused register_storage 'hyperloglog<default_hasher, int> sketch'
refused byte_register_storage 'ultraloglog<default_hasher, packed_storage<>> sketch'
refused growable_storage 'hyperloglog_plus_plus<default_hasher, atomic_storage<>> sketch'
refused martingale_sketch 'martingale<kmv<>> sketch'
refused sparse_sketch 'sparse<hyperloglog<>> sketch'
refused observer 'observed<kmv<>, int> sketch'
refused mergeable_into 'hyperloglog().merge(ultraloglog())'
refused mergeable_into 'hyperloglog().merge(hyperloglog<xxh3_hasher>())'
refused mergeable_into 'redis::sketch().merge(postgresql::sketch())'
refused mergeable_into 'martingale<hyperloglog<>>().merge(hyperloglog())'
refused foreign_item 'redis::sketch().add(0.5)'
refused foreign_item 'bigquery::sketch().add(0.5)'
refused serializable 'serialized_size(hyperloglog<std_hasher>())'
