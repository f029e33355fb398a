// Succeeds if it recognises the errors of hidden_library.cpp.

#include <cardinality/error.hpp>

#include "hidden_library.hpp"

int main() {
  using cardinality::errc;
  if (refused_merge() != errc::precision_mismatch) return 1;
  if (refused_merge() != make_error_code(errc::precision_mismatch)) return 2;
  try {
    return precision_of_new_sketch(99);
  } catch (const cardinality::error& refusal) {
    return refusal.code() == errc::precision_out_of_range ? 0 : 3;
  }
}
