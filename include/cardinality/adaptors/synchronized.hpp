#pragma once

#include <concepts>
#include <mutex>
#include <shared_mutex>
#include <type_traits>
#include <utility>

#include <cardinality/adaptors/detail/adaptor.hpp>
#include <cardinality/adaptors/detail/collection_adaptor.hpp>
#include <cardinality/concepts.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {

/// What `synchronized` takes: any sketch, a `sketch_map` or a `sliding_window`.
template <class T>
concept synchronizable = distinct_counter<T> || detail::collection<T>;

/// Makes a sketch, a map or a window thread-safe, with a readers-writer lock. To take the lock less
/// often, add ranges.
template <synchronizable Sketch>
class synchronized
    : public std::conditional_t<distinct_counter<Sketch>,
                                detail::adaptor<synchronized<Sketch>, Sketch>,
                                detail::collection_adaptor<synchronized<Sketch>, Sketch>> {
 public:
  using wrapped_type = Sketch;

  /// Wraps a default-constructed sketch.
  synchronized() = default;

  /// Wraps this sketch.
  explicit synchronized(Sketch sketch) : sketch_(std::move(sketch)) {}

  /// Constructs the sketch from the same arguments.
  template <class Size, class... Options>
    requires std::constructible_from<Sketch, Size, Options...>
  explicit synchronized(const Size& size, Options&&... options)
      : sketch_(size, std::forward<Options>(options)...) {}

  /// Constructs the sketch from a size, a hasher and options. This overload lets the hasher be
  /// written as `{}`.
  template <class... Options>
  synchronized(sketch_size size, typename Sketch::hasher_type hash, Options&&... options)
      : sketch_(size, std::move(hash), std::forward<Options>(options)...) {}

  /// Copies and moves take the locks too.
  synchronized(const synchronized& other) : sketch_(other.snapshot()) {}
  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it throws where the sketch's does.
  synchronized(synchronized&& other) noexcept(std::is_nothrow_move_constructible_v<Sketch>)
      : sketch_(other.take()) {}
  ~synchronized() = default;

  synchronized& operator=(const synchronized& other) {
    if (this != &other) with_both(other, [&] { sketch_ = other.sketch_; });
    return *this;
  }

  // NOLINTNEXTLINE(performance-noexcept-move-constructor): it throws where the sketch's does.
  synchronized& operator=(synchronized&& other) noexcept(
      std::is_nothrow_move_assignable_v<Sketch>) {
    if (this != &other) {
      const std::scoped_lock both(mutex_, other.mutex_);
      sketch_ = std::move(other.sketch_);
    }
    return *this;
  }

  /// Swaps the sketches under both locks.
  void swap(synchronized& other) noexcept {
    if (this == &other) return;
    const std::scoped_lock both(mutex_, other.mutex_);
    sketch_.swap(other.sketch_);
  }

  /// A copy of the sketch as it is now.
  [[nodiscard]] Sketch snapshot() const {
    return read([](const Sketch& sketch) { return sketch; });
  }

  /// Returns `call(sketch)`, made under the shared lock.
  template <std::invocable<const Sketch&> Call>
  auto read(Call call) const {
    const reader_lock lock(mutex_);
    return call(sketch_);
  }

  /// Returns `call(sketch)`, made under the exclusive lock: for steps that must be atomic together,
  /// such as an estimate and a `clear()`.
  template <std::invocable<Sketch&> Call>
  auto write(Call call) {
    const std::unique_lock lock(mutex_);
    return call(sketch_);
  }

  /// A copy reduced to `size`, with a lock of its own.
  [[nodiscard]] synchronized reduced(sketch_size size) const
    requires detail::reducible<Sketch>
  {
    return synchronized(detail::from_call, [&] {
      return read([size](const Sketch& sketch) { return sketch.reduced(size); });
    });
  }

  /// Compares the sketches under both locks.
  [[nodiscard]] friend bool operator==(const synchronized& a, const synchronized& b) {
    if (&a == &b) return true;
    std::shared_lock first(a.mutex_, std::defer_lock);
    std::shared_lock second(b.mutex_, std::defer_lock);
    std::lock(first, second);
    return a.sketch_ == b.sketch_;
  }

 private:
  friend detail::access;
  template <synchronizable>
  friend class synchronized;

  // An estimate changes the observer, so readers of an observed sketch need the exclusive lock.
  using reader_lock =
      std::conditional_t<detail::has_observer<Sketch>, std::unique_lock<std::shared_mutex>,
                         std::shared_lock<std::shared_mutex>>;

  template <std::invocable Make>
  synchronized(detail::from_call_t /*unused*/, Make make) : sketch_(make()) {}

  Sketch take() {
    return write([](Sketch& sketch) { return std::move(sketch); });
  }

  /// Returns `call()`, which may change this sketch and read the other. Both locks are taken at
  /// once, or two threads that work in opposite directions would deadlock. No other thread can then
  /// hold a lock nested in either.
  template <class Other, std::invocable Call>
  auto with_both(const synchronized<Other>& other, Call call) {
    std::unique_lock ours(mutex_, std::defer_lock);
    typename synchronized<Other>::reader_lock theirs(other.mutex_, std::defer_lock);
    if (&mutex_ == &other.mutex_) {
      ours.lock();
    } else {
      std::lock(ours, theirs);
    }
    return call();
  }

  template <class Call>
  detail::fault merge_by(Call call) {
    return write(call);
  }

  template <detail::mergeable_into<Sketch> Other>
  detail::fault merge_or_refuse(const Other& other) {
    if constexpr (detail::wrapper<Other>) {
      // A lock inside `other` must be found before ours is taken.
      return detail::access::read(
          other, [this](const auto& inner) { return this->merge_or_refuse(inner); });
    } else {
      return merge_by([&](Sketch& sketch) { return detail::merge_into(sketch, other); });
    }
  }

  template <detail::mergeable_into<Sketch> Other>
  detail::fault merge_or_refuse(const synchronized<Other>& other) {
    return with_both(other, [&] { return detail::merge_into(sketch_, other.sketch_); });
  }

  mutable std::shared_mutex mutex_;
  Sketch sketch_;
};

}  // namespace cardinality
