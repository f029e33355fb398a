#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <variant>

#include <cardinality/states/sparse_table.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// The memory of a sparse state: a short list inside the object, or else a `Storage`.
template <block_storage Storage>
class table_memory {
 public:
  using allocator_type = typename Storage::allocator_type;

  explicit table_memory(const allocator_type& allocator) noexcept : held_(local{{}, allocator}) {}

  table_memory(const table_memory& other, const allocator_type& allocator)
      : held_(other.heap() != nullptr ? either(Storage(*other.heap(), allocator))
                                      : either(local{other.inside().list, allocator})) {}

  /// It leaves an empty list.
  table_memory(table_memory&& other) noexcept : held_(std::move(other.held_)) {
    other.release(get_allocator());
  }

  table_memory(const table_memory&) = delete;
  table_memory& operator=(const table_memory&) = delete;
  table_memory& operator=(table_memory&&) = delete;
  ~table_memory() = default;

  /// The storage, if there is one.
  [[nodiscard]] Storage* heap() noexcept { return std::get_if<Storage>(&held_); }
  [[nodiscard]] const Storage* heap() const noexcept { return std::get_if<Storage>(&held_); }

  [[nodiscard]] std::span<std::byte> bytes() noexcept { return bytes_of(*this); }
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept { return bytes_of(*this); }

  [[nodiscard]] allocator_type get_allocator() const noexcept {
    return heap() != nullptr ? heap()->get_allocator() : inside().allocator;
  }

  void replace(Storage&& next) noexcept { held_.template emplace<Storage>(std::move(next)); }

  /// Goes back to an empty list.
  void release(const allocator_type& allocator) noexcept {
    held_.template emplace<local>(local{{}, allocator});
  }

 private:
  struct local {
    std::array<std::byte, 4 * longest_sparse_list> list;
    [[no_unique_address]] allocator_type allocator;
  };
  using either = std::variant<local, Storage>;

  [[nodiscard]] const local& inside() const noexcept { return *std::get_if<local>(&held_); }

  template <class Self>
  static auto bytes_of(Self& self) noexcept -> decltype(memory_of(*self.heap())) {
    if (auto* const within = std::get_if<local>(&self.held_)) return within->list;
    return memory_of(*self.heap());
  }

  either held_;
};

}  // namespace cardinality::detail
