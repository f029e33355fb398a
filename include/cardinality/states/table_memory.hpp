#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <utility>
#include <variant>

#include <cardinality/hash/item.hpp>
#include <cardinality/states/register_state.hpp>
#include <cardinality/states/sparse_table.hpp>
#include <cardinality/storage/algorithms.hpp>

namespace cardinality::detail {

/// The memory of a sparse state, in one of three stages: a short list inside the object, a table
/// in a `Storage`, or registers.
template <register_rule Rule, block_storage Storage>
class table_memory {
 public:
  using allocator_type = typename Storage::allocator_type;
  using registers_type = register_state<Rule, Storage>;

  explicit table_memory(const allocator_type& allocator) noexcept : held_(local{{}, allocator}) {}

  table_memory(const table_memory& other, const allocator_type& allocator)
      : table_memory(allocator) {
    if (const registers_type* const theirs = other.registers()) {
      replace(registers_type(theirs->rule(), Storage(theirs->storage(), allocator)));
    } else if (other.heap() != nullptr) {
      replace(Storage(*other.heap(), allocator));
    } else {
      std::get_if<local>(&held_)->list = other.inside().list;
    }
  }

  /// It leaves an empty list.
  table_memory(table_memory&& other) noexcept : held_(std::move(other.held_)) {
    other.release(get_allocator());
  }

  table_memory(const table_memory&) = delete;
  table_memory& operator=(const table_memory&) = delete;
  table_memory& operator=(table_memory&&) = delete;
  ~table_memory() = default;

  /// Each is null in the other stages.
  [[nodiscard]] Storage* table() noexcept { return std::get_if<Storage>(&held_); }
  [[nodiscard]] registers_type* registers() noexcept { return std::get_if<registers_type>(&held_); }
  [[nodiscard]] const registers_type* registers() const noexcept {
    return std::get_if<registers_type>(&held_);
  }

  /// The storage of the table or of the registers, if there is one.
  [[nodiscard]] const Storage* heap() const noexcept {
    return registers() != nullptr ? &registers()->storage() : std::get_if<Storage>(&held_);
  }

  /// The bytes of the list, in the first stage.
  [[nodiscard]] std::span<std::byte> list() noexcept { return std::get_if<local>(&held_)->list; }

  /// The bytes of the list or of the table, in the first two.
  [[nodiscard]] std::span<std::byte> bytes() noexcept { return bytes_of(*this); }
  [[nodiscard]] std::span<const std::byte> bytes() const noexcept { return bytes_of(*this); }

  [[nodiscard]] allocator_type get_allocator() const noexcept {
    return heap() != nullptr ? heap()->get_allocator() : inside().allocator;
  }

  template <one_of<Storage, registers_type> Next>
  void replace(Next next) noexcept {
    held_.template emplace<Next>(std::move(next));
  }

  /// Goes back to an empty list.
  void release(const allocator_type& allocator) noexcept {
    held_.template emplace<local>(local{{}, allocator});
  }

 private:
  struct local {
    std::array<std::byte, 4 * longest_sparse_list> list;
    [[no_unique_address]] allocator_type allocator;
  };

  [[nodiscard]] const local& inside() const noexcept { return *std::get_if<local>(&held_); }

  template <class Self>
  static auto bytes_of(Self& self) noexcept
      -> decltype(memory_of(*std::get_if<Storage>(&self.held_))) {
    if (auto* const within = std::get_if<local>(&self.held_)) return within->list;
    return memory_of(*std::get_if<Storage>(&self.held_));
  }

  std::variant<local, Storage, registers_type> held_;
};

}  // namespace cardinality::detail
