#pragma once

// Every kind of Python column reaches the library as a series of Arrow arrays.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <cardinality/dynamic.hpp>

#include "arrow_abi.hpp"

namespace binding {

/// The rows that are converted at a time. A chunk of this size stays in the cache. The allocator
/// may return a larger one to the system each time, which causes page faults on the next.
inline constexpr std::size_t rows_in_chunk = 4096;

/// The most rows that are counted between two polls for Ctrl-C.
inline constexpr std::size_t rows_in_slice = std::size_t{1} << 17;

/// Some rows of a column: an Arrow array that has been checked, or else Python objects as keys.
struct batch {
  std::shared_ptr<const cardinality::arrow_column> values;
  std::span<const cardinality::any_key> keys;
  std::shared_ptr<const void> owner;

  static batch of(cardinality::arrow_column column, std::shared_ptr<const void> its_owner) {
    return {
        std::make_shared<cardinality::arrow_column>(std::move(column)), {}, std::move(its_owner)};
  }

  [[nodiscard]] std::size_t size() const { return values ? values->size() : keys.size(); }

  /// The rows from `first` on, and at most `most` of them.
  [[nodiscard]] batch slice(std::size_t first, std::size_t most) const {
    const std::size_t count = std::min(most, size() - first);
    if (values) return of(values->slice(first, count), owner);
    return {nullptr, keys.subspan(first, count), owner};
  }

  /// Removes the first `rows` rows, and returns them.
  batch take(std::size_t rows) {
    if (rows == size()) return std::exchange(*this, {});
    batch first = slice(0, rows);
    *this = slice(rows, size());
    return first;
  }
};

/// Calls `take` with the same slice of each batch, and lets Ctrl-C through between slices.
template <class Take, std::same_as<batch>... Others>
void in_slices(Take take, const batch& rows, const Others&... others) {
  if (rows.size() <= rows_in_slice) {
    take(rows, others...);
    return;
  }
  signal_poll poll;
  for (std::size_t first = 0; first < rows.size(); first += rows_in_slice) {
    poll();
    take(rows.slice(first, rows_in_slice), others.slice(first, rows_in_slice)...);
  }
}

/// Builds a batch of one type, whose values are numbers or texts.
class batch_builder {
 public:
  explicit batch_builder(std::size_t rows) : rows_(rows) {}

  /// Marks as NULL each row for which `is_null(row)` is true. By default no row is NULL.
  template <std::predicate<std::size_t> IsNull>
  void set_nulls(IsNull is_null) {
    parts_->validity.resize((rows_ + 7) / 8);
    for (std::size_t first = 0; first < rows_; first += 8) {
      unsigned bits = 0;
      for (std::size_t i = 0; i < std::min<std::size_t>(8, rows_ - first); ++i)
        bits |= (is_null(first + i) ? 0U : 1U) << i;
      parts_->validity[first / 8] = static_cast<std::uint8_t>(bits);
    }
    parts_->buffers[0] = parts_->validity.data();
  }

  /// Allocates `width` bytes for each row, and returns them.
  std::byte* make_values(std::size_t width) {
    parts_->values.resize(rows_ * width);
    return parts_->values.data();
  }

  /// Gives the next row its text. A NULL row needs one too.
  void add_text(std::string_view text) {
    parts_->characters.append(text);
    parts_->offsets.push_back(static_cast<std::int64_t>(parts_->characters.size()));
  }

  /// Makes a batch that borrows `values`, which need not come from `make_values`.
  batch finish_values(const char* format, const void* values) && {
    parts_->buffers[1] = values;
    return finish(format, 2);
  }

  batch finish_texts(const char* format) && {
    parts_->buffers[1] = parts_->offsets.data();
    parts_->buffers[2] = parts_->characters.data();
    return finish(format, 3);
  }

 private:
  struct parts {
    std::array<const void*, 3> buffers{};
    std::vector<std::uint8_t> validity;
    std::vector<std::byte> values;
    std::vector<std::int64_t> offsets{0};
    std::string characters;
  };

  batch finish(const char* format, std::int64_t buffers) {
    // The library only checks that `release` is not null, and never calls it.
    arrow_schema schema{};
    schema.format = format;
    schema.release = [](arrow_schema* /*unused*/) {};
    arrow_array array{};
    array.release = [](arrow_array* /*unused*/) {};
    array.length = static_cast<std::int64_t>(rows_);
    array.n_buffers = buffers;
    array.buffers = parts_->buffers.data();
    return batch::of({schema, array}, parts_);
  }

  std::size_t rows_;
  std::shared_ptr<parts> parts_ = std::make_shared<parts>();
};

/// A column that is read once, without the GIL. Its batches must not outlive it.
class column {
 public:
  column() = default;
  column(const column&) = delete;
  column& operator=(const column&) = delete;
  virtual ~column() = default;

  /// Its type, as far as its rows have shown it.
  [[nodiscard]] virtual field type() const { return {"", "n", "", {}}; }

  /// The next batch, which has rows, or none at the end.
  std::optional<batch> next() {
    if (is_over()) return std::nullopt;
    batch first = std::move(ahead_.front());
    ahead_.pop_front();
    return first;
  }

  /// Whether no batch is left.
  bool is_over() {
    read_ahead(1);
    return ahead_.empty();
  }

  /// The number of rows in the next batch.
  std::size_t next_size() { return is_over() ? 0 : ahead_.front().size(); }

  /// Whether all rows are in one batch. Such a column cannot be refused halfway.
  bool is_whole() {
    read_ahead(2);
    return ahead_.size() < 2;
  }

 private:
  virtual std::optional<batch> read() = 0;

  void read_ahead(std::size_t batches) {
    while (!ended_ && ahead_.size() < batches) {
      poll_();
      std::optional<batch> found = read();
      ended_ = !found;
      if (found && found->size() > 0) ahead_.push_back(*std::move(found));
    }
  }

  std::deque<batch> ahead_;
  bool ended_ = false;
  signal_poll poll_;
};

/// Calls `take` with matching rows of `others` and `items`, whose batches may end at different
/// rows. Throws if their lengths differ. `name` is what that error calls `others`.
template <std::invocable<const batch&, const batch&> Take>
void side_by_side(column& others, const char* name, column& items, Take take) {
  batch some_others;
  batch some_items;
  for (std::size_t done = 0;;) {
    if (some_others.size() == 0) some_others = others.next().value_or(batch());
    if (some_items.size() == 0) some_items = items.next().value_or(batch());
    const std::size_t rows = std::min(some_others.size(), some_items.size());
    done += rows;
    if (some_others.size() != some_items.size() &&
        (rows == 0 || (others.is_over() && items.is_over()))) {
      throw std::invalid_argument(std::string("the columns have different lengths: the ") +
                                  (some_others.size() == rows ? name : "items") + " end after " +
                                  std::to_string(done) + " rows");
    }
    if (rows == 0) return;
    take(some_others.take(rows), some_items.take(rows));
  }
}

}  // namespace binding
