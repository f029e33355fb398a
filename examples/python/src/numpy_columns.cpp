// Columns from NumPy's arrays of one dimension, through the buffer protocol.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include <nanobind/stl/string.h>
#include <nanobind/stl/unique_ptr.h>

#include "column.hpp"
#include "module.hpp"

namespace binding {
namespace {

/// The memory of an array, which cannot be resized while this lives.
class strided {
 public:
  explicit strided(nb::handle array) {
    if (PyObject_GetBuffer(array.ptr(), &view_, PyBUF_STRIDES) != 0) throw nb::python_error();
  }
  strided(const strided&) = delete;
  strided& operator=(const strided&) = delete;
  ~strided() { PyBuffer_Release(&view_); }

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(view_.shape[0]); }
  [[nodiscard]] std::size_t width() const { return static_cast<std::size_t>(view_.itemsize); }
  [[nodiscard]] bool is_contiguous() const { return view_.strides[0] == view_.itemsize; }
  [[nodiscard]] const char* operator[](std::size_t row) const {
    return static_cast<const char*>(view_.buf) + static_cast<Py_ssize_t>(row) * view_.strides[0];
  }

 private:
  Py_buffer view_{};
};

template <std::unsigned_integral Bits>
Bits load(const char* from, bool swapped) {
  Bits bits = 0;
  std::memcpy(&bits, from, sizeof bits);
  if (!swapped) return bits;
  std::uint64_t turned = 0;
  for (std::size_t i = 0; i < sizeof bits; ++i) turned = turned << 8 | (bits >> 8 * i & 0xffU);
  return static_cast<Bits>(turned);
}

/// Writes the code point `code` as UTF-8 at `to`, and returns the position after it.
char* write_utf8(std::uint32_t code, char* to) {
  if (code < 0x80) [[likely]] {
    *to = static_cast<char>(code);
    return to + 1;
  }
  if (code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
    throw std::invalid_argument("a text holds the code " + std::to_string(code) +
                                ", a surrogate or no character, which has no UTF-8");
  const int more = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  *to++ = static_cast<char>(0xff80U >> more | code >> 6 * more);
  for (int i = more; i-- > 0;) *to++ = static_cast<char>(0x80 | (code >> 6 * i & 63));
  return to;
}

class numpy_column final : public column {
 public:
  /// `kind` is NumPy's letter, and `format` is Arrow's for a number or a time. A time is multiplied
  /// by `factor` to get the unit of that format.
  numpy_column(nb::handle values, nb::handle mask, char kind, bool swapped, std::string format,
               std::int64_t factor)
      : values_(values),
        kind_(kind),
        swapped_(swapped),
        format_(std::move(format)),
        factor_(factor) {
    if (!mask.is_none() && mask_.emplace(mask).size() != values_.size())
      throw std::invalid_argument("the array and its mask have different lengths");
  }

  [[nodiscard]] field type() const override {
    if (kind_ == 'S' || kind_ == 'U') return {"", kind_ == 'U' ? "u" : "z", "", {}};
    return {"", kind_ == 'b' ? "b" : format_, "", {}};
  }

 private:
  std::optional<batch> read() override {
    if (first_ == values_.size()) return std::nullopt;
    const bool borrowed = values_.is_contiguous() && !swapped_ && is_number();
    const std::size_t left = values_.size() - first_;
    const std::size_t rows = borrowed && !mask_ ? left : std::min(left, rows_in_chunk);
    const std::size_t first = std::exchange(first_, first_ + rows);

    batch_builder made(rows);
    if (mask_) made.set_nulls([&](std::size_t row) { return is_masked(first + row); });
    if (borrowed) return std::move(made).finish_values(format_.c_str(), values_[first]);
    if (kind_ == 'S' || kind_ == 'U') {
      add_texts(first, rows, made);
      return std::move(made).finish_texts(kind_ == 'U' ? "U" : "Z");
    }
    std::byte* const room = made.make_values(values_.width());
    switch (values_.width()) {
      case 1: gather<std::uint8_t>(first, rows, room); break;
      case 2: gather<std::uint16_t>(first, rows, room); break;
      case 4: gather<std::uint32_t>(first, rows, room); break;
      case 8: gather<std::uint64_t>(first, rows, room); break;
      default: throw std::invalid_argument("a number cannot have this width");
    }
    if (kind_ == 'm') convert_times(first, room, made);
    return std::move(made).finish_values(format_.c_str(), room);
  }

  [[nodiscard]] bool is_number() const { return kind_ == 'i' || kind_ == 'u' || kind_ == 'f'; }
  [[nodiscard]] bool is_masked(std::size_t row) const { return mask_ && *(*mask_)[row] != 0; }

  template <std::unsigned_integral Bits>
  void gather(std::size_t first, std::size_t rows, std::byte* to) const {
    for (std::size_t row = 0; row < rows; ++row) {
      auto bits = load<Bits>(values_[first + row], swapped_);
      if (sizeof bits == 1 && kind_ == 'b') bits = bits != 0 ? 1 : 0;
      std::memcpy(to + row * sizeof bits, &bits, sizeof bits);
    }
  }

  void convert_times(std::size_t first, std::byte* times, batch_builder& made) const {
    constexpr std::int64_t not_a_time = std::numeric_limits<std::int64_t>::min();
    const std::int64_t most = std::numeric_limits<std::int64_t>::max() / factor_;
    made.set_nulls([&](std::size_t row) {
      std::int64_t ticks = 0;
      std::memcpy(&ticks, times + 8 * row, 8);
      if (ticks == not_a_time || is_masked(first + row)) return true;
      if (ticks > most || ticks < -most)
        throw std::overflow_error("row " + std::to_string(first + row) + " has over 2^63 seconds");
      ticks *= factor_;
      std::memcpy(times + 8 * row, &ticks, 8);
      return false;
    });
  }

  /// NumPy pads each text with NULs, which are not part of it.
  void add_texts(std::size_t first, std::size_t rows, batch_builder& made) const {
    std::string encoded(values_.width(), '\0');
    for (std::size_t row = first; row < first + rows; ++row) {
      const char* const text = values_[row];
      std::size_t length = is_masked(row) ? 0 : values_.width();
      while (length >= 4 && load<std::uint32_t>(text + length - 4, false) == 0) length -= 4;
      if (kind_ == 'S') {
        while (length > 0 && text[length - 1] == 0) --length;
        made.add_text({text, length});
        continue;
      }
      char* end = encoded.data();
      for (std::size_t at = 0; at < length; at += 4)
        end = write_utf8(load<std::uint32_t>(text + at, swapped_), end);
      made.add_text({encoded.data(), end});
    }
  }

  strided values_;
  std::optional<strided> mask_;
  char kind_;
  bool swapped_;
  std::string format_;
  std::int64_t factor_;
  std::size_t first_ = 0;
};

}  // namespace

void define_numpy_columns(nb::module_& module) {
  using namespace nb::literals;
  module.def(
      "numpy_column",
      [](nb::handle values, nb::handle mask, char kind, bool swapped, std::string format,
         std::int64_t factor) -> std::unique_ptr<column> {
        return std::make_unique<numpy_column>(values, mask, kind, swapped, std::move(format),
                                              factor);
      },
      "values"_a, "mask"_a.none(), "kind"_a, "swapped"_a, "format"_a = "", "factor"_a = 1);
}

}  // namespace binding
