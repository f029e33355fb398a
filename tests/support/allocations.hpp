#pragma once

#include <cstddef>
#include <limits>
#include <memory_resource>
#include <new>

namespace testing {

/// A memory resource that keeps accounts, and fails on request.
class metered_resource final : public std::pmr::memory_resource {
 public:
  static constexpr std::size_t unlimited = std::numeric_limits<std::size_t>::max();

  std::size_t bytes_in_use = 0;
  std::size_t allocations_left = unlimited;

 private:
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    if (allocations_left == 0) throw std::bad_alloc();
    --allocations_left;
    bytes_in_use += bytes;
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override {
    bytes_in_use -= bytes;
    std::pmr::new_delete_resource()->deallocate(block, bytes, alignment);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }
};

/// Makes `call` run out of memory at its first allocation, then at its second, until it succeeds.
/// Calls `inspect` after each failure, and returns their number.
template <class Call, class Inspect>
int fail_each_allocation(std::size_t& allocations_left, Call call, Inspect inspect) {
  for (int failures = 0;; ++failures) {
    allocations_left = static_cast<std::size_t>(failures);
    try {
      call();
      allocations_left = metered_resource::unlimited;
      return failures;
    } catch (const std::bad_alloc&) {
      allocations_left = metered_resource::unlimited;
      inspect();
    }
  }
}

}  // namespace testing
