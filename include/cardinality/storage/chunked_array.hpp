#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include <cardinality/detail/attributes.hpp>
#include <cardinality/storage/assignment.hpp>
#include <cardinality/storage/line_allocator.hpp>

namespace cardinality::detail {

/// An array that grows and shrinks at its end, a chunk at a time. So it never needs twice its
/// memory, and gives back what it no longer uses. Only the elements of a first chunk that is not
/// yet full size ever move.
template <class T, allocator Allocator>
class chunked_array {
  using chunk = std::vector<T, line_allocator_for<Allocator, T>>;

 public:
  /// How many elements a full chunk has. Those of one chunk are contiguous.
  static constexpr std::size_t chunk_size =
      std::bit_floor(std::max<std::size_t>(32768 / sizeof(T), 1));

  /// What `allocated_bytes()` is after an empty array has grown to this size.
  static constexpr std::uint64_t bytes_for(std::uint64_t size) noexcept {
    if (size == 0) return 0;
    const std::uint64_t chunks = (size + chunk_size - 1) / chunk_size;
    return sizeof(T) * (chunks == 1 ? std::bit_ceil(size) : chunks * chunk_size) +
           sizeof(chunk) * std::bit_ceil(chunks);
  }

  explicit chunked_array(const Allocator& source) noexcept : chunks_(source) {}
  chunked_array(const chunked_array& other, const Allocator& source) : chunks_(source) {
    for (std::size_t i = 0; i < other.size(); ++i) emplace_back(other[i]);
  }
  chunked_array(chunked_array&& other) noexcept
      : chunks_(std::move(other.chunks_)), size_(std::exchange(other.size_, 0)) {}
  chunked_array(const chunked_array&) = delete;
  chunked_array& operator=(const chunked_array&) = delete;
  chunked_array& operator=(chunked_array&&) = delete;
  ~chunked_array() = default;

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] T& operator[](std::size_t i) noexcept {
    return chunks_[i / chunk_size][i % chunk_size];
  }
  [[nodiscard]] const T& operator[](std::size_t i) const noexcept {
    return chunks_[i / chunk_size][i % chunk_size];
  }
  [[nodiscard]] T& back() noexcept { return (*this)[size_ - 1]; }

  [[nodiscard]] Allocator get_allocator() const noexcept {
    return Allocator(chunks_.get_allocator());
  }
  [[nodiscard]] std::size_t allocated_bytes() const noexcept {
    if (chunks_.empty()) return sizeof(chunk) * chunks_.capacity();
    return sizeof(chunk) * chunks_.capacity() +
           sizeof(T) * (chunks_[0].capacity() + (chunks_.size() - 1) * chunk_size);
  }

  /// Reserves room for `more` further elements, which must all fall into one chunk.
  void make_room(std::size_t more) {
    const std::size_t last = size_ / chunk_size;
    if (last == chunks_.size() || chunks_[last].size() + more > chunks_[last].capacity())
        [[unlikely]]
      grow(more);
  }

  template <class... Arguments>
  void emplace_back(Arguments&&... arguments) {
    make_room(1);
    chunks_[size_ / chunk_size].emplace_back(std::forward<Arguments>(arguments)...);
    ++size_;
  }

  /// Appends `more` value-initialised elements, which must all fall into one chunk.
  void extend(std::size_t more) {
    make_room(more);
    chunks_[size_ / chunk_size].resize(size_ % chunk_size + more);
    size_ += more;
  }

  /// It keeps one empty chunk, so that a size that oscillates around a chunk's end does not
  /// allocate each time.
  void pop_back() noexcept {
    chunks_[--size_ / chunk_size].pop_back();
    if (chunks_.size() > size_ / chunk_size + 2) chunks_.pop_back();
  }

  /// Erases element `i` by swap-and-pop: the last element takes its place.
  void replace_by_last(std::size_t i) noexcept {
    if (i + 1 != size_) reconstruct((*this)[i], std::move(back()));
    pop_back();
  }

  void shrink_to_fit() {
    while (!chunks_.empty() && chunks_.back().empty()) chunks_.pop_back();
    chunks_.shrink_to_fit();
    if (chunks_.size() == 1) chunks_[0].shrink_to_fit();
  }

 private:
  CARDINALITY_DETAIL_NOINLINE void grow(std::size_t more) {
    const std::size_t room = size_ < chunk_size ? std::bit_ceil(size_ + more) : chunk_size;
    if (size_ / chunk_size < chunks_.size()) return chunks_.back().reserve(room);
    chunk next{typename chunk::allocator_type(get_allocator())};
    next.reserve(room);
    chunks_.reserve(std::bit_ceil(chunks_.size() + 1));
    chunks_.push_back(std::move(next));
  }

  std::vector<chunk, rebound<Allocator, chunk>> chunks_;
  std::size_t size_ = 0;
};

}  // namespace cardinality::detail
