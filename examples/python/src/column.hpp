#pragma once

// Whatever Python calls a column comes to the library as a series of Arrow arrays.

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

#include <cardinality/hash/hashed_item.hpp>
#include <cardinality/interop/arrow.hpp>

#include "arrow_abi.hpp"

namespace binding {

/// What must be converted is converted so many rows at a time, which stay in a cache. The heap may
/// give a larger chunk back to the system each time, and then fault its pages in again.
inline constexpr std::size_t rows_in_chunk = 4096;

/// Some rows of a column: an Arrow array, or else the hashes of Python objects.
struct batch {
  const arrow_schema* schema = nullptr;
  arrow_array array{};
  std::span<const std::optional<cardinality::hashed_item>> hashes;
  std::shared_ptr<const void> owner;

  [[nodiscard]] std::size_t size() const {
    return schema != nullptr ? static_cast<std::size_t>(array.length) : hashes.size();
  }

  /// Calls `call` with a column that the library takes.
  template <class Call>
  void visit(Call call) const {
    if (schema != nullptr) {
      call(cardinality::arrow_column(*schema, array));
    } else {
      call(hashes);
    }
  }

  /// It is slow, and meant for a few rows.
  [[nodiscard]] bool is_null(std::size_t row) const {
    if (schema == nullptr) return !hashes[row];
    arrow_array one = array;
    one.offset += static_cast<std::int64_t>(row);
    one.length = 1;
    const cardinality::arrow_column column(*schema, one);
    return !cardinality::detail::access::rows(column).is_valid(0);
  }

  /// Removes so many of the first rows, and returns them.
  batch take(std::size_t rows) {
    batch first = *this;
    if (schema != nullptr) {
      first.array.length = static_cast<std::int64_t>(rows);
      array.offset += first.array.length;
      array.length -= first.array.length;
    } else {
      first.hashes = hashes.first(rows);
      hashes = hashes.subspan(rows);
    }
    return first;
  }
};

/// Builds a batch of one type, whose values are numbers or texts.
class batch_builder {
 public:
  explicit batch_builder(std::size_t rows) : rows_(rows) {}

  /// Says which rows are NULL. Without this, none is.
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

  /// Room for a value in each row.
  std::byte* make_values(std::size_t width) {
    parts_->values.resize(rows_ * width);
    return parts_->values.data();
  }

  /// Gives the next row its text. A NULL row needs one too.
  void add_text(std::string_view text) {
    parts_->characters.append(text);
    parts_->offsets.push_back(static_cast<std::int64_t>(parts_->characters.size()));
  }

  /// The values may lie elsewhere.
  batch finish_values(const char* format, const void* values) && {
    parts_->buffers[1] = values;
    return finish(format, 2);
  }

  batch finish_texts() && {
    parts_->buffers[1] = parts_->offsets.data();
    parts_->buffers[2] = parts_->characters.data();
    return finish("Z", 3);
  }

 private:
  struct parts {
    arrow_schema schema{};
    std::array<const void*, 3> buffers{};
    std::vector<std::uint8_t> validity;
    std::vector<std::byte> values;
    std::vector<std::int64_t> offsets{0};
    std::string characters;
  };

  batch finish(const char* format, std::int64_t buffers) {
    // The library only asks whether these can be released.
    parts_->schema.format = format;
    parts_->schema.release = [](arrow_schema* /*unused*/) {};
    batch made{&parts_->schema, {}, {}, parts_};
    made.array.release = [](arrow_array* /*unused*/) {};
    made.array.length = static_cast<std::int64_t>(rows_);
    made.array.n_buffers = buffers;
    made.array.buffers = parts_->buffers.data();
    return made;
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

  /// Whether all rows are in one batch. A call that takes such a column cannot fail halfway.
  bool is_whole() {
    read_ahead(2);
    return ahead_.size() < 2;
  }

 private:
  virtual std::optional<batch> read() = 0;

  void read_ahead(std::size_t batches) {
    while (!ended_ && ahead_.size() < batches) {
      std::optional<batch> found = read();
      ended_ = !found;
      if (found && found->size() > 0) ahead_.push_back(*std::move(found));
    }
  }

  std::deque<batch> ahead_;
  bool ended_ = false;
};

/// Calls `take` with the same rows of two columns, which may be cut into batches at different rows.
/// A message calls the first `name`.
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
