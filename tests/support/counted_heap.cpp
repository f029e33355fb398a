#include "support/counted_heap.hpp"

#include <cstdint>
#include <cstdlib>
#include <new>

testing::heap_accounts& testing::heap() noexcept {
  static heap_accounts accounts;
  return accounts;
}

namespace {

constexpr std::size_t line = 64;

/// Every block starts on a cache line, and the byte before it says how far into malloc's that is.
void* try_allocate(std::size_t bytes) noexcept {
  testing::heap_accounts& accounts = testing::heap();
  if (accounts.allocations_left == 0) return nullptr;
  --accounts.allocations_left;
  accounts.bytes_requested += bytes;
  auto* const whole = static_cast<unsigned char*>(std::malloc(bytes + line));
  if (whole == nullptr) return nullptr;
  const std::size_t offset = line - reinterpret_cast<std::uintptr_t>(whole) % line;
  whole[offset - 1] = static_cast<unsigned char>(offset);
  return whole + offset;
}

void* allocate(std::size_t bytes) {
  if (void* const block = try_allocate(bytes)) return block;
  throw std::bad_alloc();
}

void release(void* block) noexcept {
  auto* const start = static_cast<unsigned char*>(block);
  if (start != nullptr) std::free(start - start[-1]);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, readability-named-parameter)
void* operator new(std::size_t bytes) { return allocate(bytes); }
void* operator new(std::size_t bytes, std::align_val_t) { return allocate(bytes); }
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept {
  return try_allocate(bytes);
}
void operator delete(void* block) noexcept { release(block); }
void operator delete(void* block, std::size_t) noexcept { release(block); }
void operator delete(void* block, std::align_val_t) noexcept { release(block); }
void operator delete(void* block, std::size_t, std::align_val_t) noexcept { release(block); }
// NOLINTEND(readability-inconsistent-declaration-parameter-name, readability-named-parameter)
