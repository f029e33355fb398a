#pragma once

#include <compare>
#include <cstddef>
#include <iterator>

namespace cardinality::detail {

/// The iterator of a column whose `operator[]` returns a `Value`. That of `views::iota` will not
/// do, since its difference type is wider than the standard integers.
template <class Column, class Value>
class row_iterator {
 public:
  using value_type = Value;
  using difference_type = std::ptrdiff_t;
  using iterator_concept = std::random_access_iterator_tag;

  row_iterator() = default;
  row_iterator(const Column& column, std::size_t row) noexcept
      : column_(&column), row_(static_cast<difference_type>(row)) {}

  Value operator*() const { return (*column_)[static_cast<std::size_t>(row_)]; }
  Value operator[](difference_type rows) const { return *(*this + rows); }

  row_iterator& operator+=(difference_type rows) noexcept {
    row_ += rows;
    return *this;
  }
  row_iterator& operator-=(difference_type rows) noexcept { return *this += -rows; }
  row_iterator& operator++() noexcept { return *this += 1; }
  row_iterator& operator--() noexcept { return *this -= 1; }
  row_iterator operator++(int) noexcept { return ++*this - 1; }
  row_iterator operator--(int) noexcept { return --*this + 1; }

  friend row_iterator operator+(row_iterator at, difference_type rows) noexcept {
    return at += rows;
  }
  friend row_iterator operator+(difference_type rows, row_iterator at) noexcept {
    return at += rows;
  }
  friend row_iterator operator-(row_iterator at, difference_type rows) noexcept {
    return at -= rows;
  }
  friend difference_type operator-(row_iterator a, row_iterator b) noexcept {
    return a.row_ - b.row_;
  }

  friend bool operator==(row_iterator a, row_iterator b) noexcept { return a.row_ == b.row_; }
  friend std::strong_ordering operator<=>(row_iterator a, row_iterator b) noexcept {
    return a.row_ <=> b.row_;
  }

 private:
  const Column* column_ = nullptr;
  difference_type row_ = 0;
};

}  // namespace cardinality::detail
