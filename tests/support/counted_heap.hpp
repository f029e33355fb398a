#pragma once

#include <cstddef>

namespace testing {

/// The accounts of the global `operator new`, for sketches that take no allocator. A program that
/// links counted_heap.cpp has them.
struct heap_accounts {
  std::size_t bytes_requested = 0;
  std::size_t allocations_left = ~std::size_t{0};
};

heap_accounts& heap() noexcept;

/// The bytes that `call` asks for, whether or not it frees them.
template <class Call>
std::size_t bytes_requested_by(Call call) {
  const std::size_t before = heap().bytes_requested;
  call();
  return heap().bytes_requested - before;
}

}  // namespace testing
