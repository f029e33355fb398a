#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <new>
#include <type_traits>
#include <utility>

#include <cardinality/hash/item.hpp>

namespace cardinality::detail {

/// A tagged union of these sketch types, which holds `First` by default. A `std::variant` with this
/// many alternatives would add a fifth to the compile time of a program that uses it.
template <class First, class... Others>
class held_sketch {
 public:
  held_sketch() { ::new (memory()) First(); }

  template <one_of<First, Others...> Sketch>
  explicit held_sketch(Sketch&& sketch) : position_(position_of<Sketch>) {
    ::new (memory()) Sketch(std::forward<Sketch>(sketch));
  }

  held_sketch(const held_sketch& other) : position_(other.position_) {
    visit(other, [this]<class Sketch>(const Sketch& theirs) { ::new (memory()) Sketch(theirs); });
  }

  held_sketch(held_sketch&& other) noexcept { take(other); }

  held_sketch& operator=(const held_sketch& other) {
    if (this == &other) return *this;
    if (position_ == other.position_) {  // The sketch may then keep its memory.
      visit(*this, [&other]<class Sketch>(Sketch& ours) { ours = *as<Sketch>(other.memory()); });
    } else {
      *this = held_sketch(other);
    }
    return *this;
  }

  held_sketch& operator=(held_sketch&& other) noexcept {
    if (this == &other) return *this;
    destroy();
    take(other);
    return *this;
  }

  ~held_sketch() { destroy(); }

  /// The position of the held type in the list.
  [[nodiscard]] std::size_t position() const noexcept { return position_; }

  /// The sketch of `held`, which may be const, if it is a `Sketch`; or else null.
  template <class Sketch, class Self>
  static auto* get_if(Self& held) noexcept {
    return held.position_ == position_of<Sketch> ? as<Sketch>(held.memory()) : nullptr;
  }

  /// Returns `call(sketch)` for the sketch in `held`.
  template <class Self, class Call>
  static auto visit(Self& held, const Call& call) {
    return visit_from<First, Others...>(held.memory(), held.position_, call);
  }

 private:
  template <class Sketch>
  static constexpr std::uint8_t position_of = [] {
    std::uint8_t position = 0;
    static_cast<void>(std::same_as<Sketch, First> ||
                      ((++position, std::same_as<Sketch, Others>) || ...));
    return position;
  }();

  template <class Sketch>
  static Sketch* as(void* memory) noexcept {
    return std::launder(static_cast<Sketch*>(memory));
  }
  template <class Sketch>
  static const Sketch* as(const void* memory) noexcept {
    return std::launder(static_cast<const Sketch*>(memory));
  }

  template <class Sketch, class... Later, class Memory, class Call>
  static auto visit_from(Memory* memory, std::size_t position, const Call& call) {
    if constexpr (sizeof...(Later) > 0) {
      if (position != position_of<Sketch>) return visit_from<Later...>(memory, position, call);
    }
    return call(*as<Sketch>(memory));
  }

  void take(held_sketch& other) noexcept {
    position_ = other.position_;
    visit(other,
          [this]<class Sketch>(Sketch& theirs) { ::new (memory()) Sketch(std::move(theirs)); });
  }

  void destroy() noexcept {
    visit(*this, []<class Sketch>(Sketch& ours) { ours.~Sketch(); });
  }

  [[nodiscard]] void* memory() noexcept { return bytes_.data(); }
  [[nodiscard]] const void* memory() const noexcept { return bytes_.data(); }

  alignas(First) alignas(Others...)
      std::array<std::byte, std::max<std::size_t>({sizeof(First), sizeof(Others)...})> bytes_;
  std::uint8_t position_ = 0;
};

}  // namespace cardinality::detail
