#include "objects.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>

#include <cardinality/hash/composite_key.hpp>

#include "column.hpp"

namespace binding {
namespace {

using cardinality::any_key;
using cardinality::hashed_item;

/// The module `_values`. It is never freed, since a daemon thread may outlive it.
nb::handle values_module;

/// Calls `function` of `_values`, which converts `object` to one of the types that this file reads.
nb::object simplified(const char* function, nb::handle object) {
  return result_of_python(
      [=] { return PyObject_CallMethod(values_module.ptr(), function, "(O)", object.ptr()); });
}

std::optional<std::string_view> text_in(nb::handle object) {
  Py_ssize_t size = 0;
  const char* first = nullptr;
  if (nb::isinstance<nb::str>(object)) {
    first = PyUnicode_AsUTF8AndSize(object.ptr(), &size);
    if (first == nullptr) throw nb::python_error();
  } else if (nb::isinstance<nb::bytes>(object)) {
    first = PyBytes_AsString(object.ptr());
    size = PyBytes_Size(object.ptr());
  } else {
    return std::nullopt;
  }
  return std::string_view(first, static_cast<std::size_t>(size));
}

/// Returns `use(value)` if `object` is an integer that fits int64 or else uint64. Otherwise
/// nothing.
template <class Use>
auto with_integer(nb::handle object, Use use) -> std::optional<decltype(use(std::int64_t()))> {
  if (PyLong_Check(object.ptr()) == 0) return std::nullopt;
  int overflow = 0;
  const std::int64_t value = PyLong_AsLongLongAndOverflow(object.ptr(), &overflow);
  if (overflow == 0) return use(value);
  const std::uint64_t large = PyLong_AsUnsignedLongLong(object.ptr());
  if (PyErr_Occurred() == nullptr) return use(large);
  PyErr_Clear();
  return std::nullopt;
}

// NOLINTBEGIN(misc-no-recursion): tuples nest, as far as the limit.

std::optional<hashed_item> nested_item_of(nb::handle object,
                                          const cardinality::default_hasher& hash, int depth) {
  const auto hashed = [&hash](const auto& value) { return hashed_item{hash(value)}; };
  if (const auto integer = with_integer(object, hashed)) return integer;
  if (const auto text = text_in(object)) return hashed(*text);
  if (object.is_none()) return std::nullopt;
  if (nb::isinstance<nb::float_>(object)) return hashed(PyFloat_AsDouble(object.ptr()));
  if (depth > 64) throw std::invalid_argument("a tuple has over 64 levels");
  if (!nb::isinstance<nb::tuple>(object))
    return nested_item_of(simplified("plain", object), hash, depth + 1);

  std::vector<std::variant<std::monostate, hashed_item>> members;
  for (const nb::handle each : nb::borrow<nb::tuple>(object)) {
    members.emplace_back();
    if (const auto member = nested_item_of(each, hash, depth + 1)) members.back() = *member;
  }
  return hashed(cardinality::composite_key(members));
}

/// A `_values.Ticks`, or else an integer of over 64 bits.
any_key rare_key_of(nb::handle plain) {
  if (PyLong_Check(plain.ptr()) != 0) {
    const auto [high, low, is_signed] =
        nb::cast<std::tuple<std::uint64_t, std::uint64_t, bool>>(simplified("halves_of", plain));
    return {any_key::wide_integer{high, low, is_signed}};
  }
  return {any_key::time{static_cast<any_key::time::sort>(nb::cast<int>(plain.attr("sort"))),
                        nb::cast<std::int64_t>(plain.attr("count")),
                        nb::cast<std::uint64_t>(plain.attr("numerator")),
                        nb::cast<std::uint64_t>(plain.attr("denominator"))}};
}

any_key nested_key_of(nb::handle object, int depth, bool is_plain = false) {
  if (const auto text = text_in(object)) return {std::string(*text)};
  if (auto key = with_integer(object, [](auto integer) { return any_key{integer}; }))
    return *std::move(key);
  if (object.is_none()) return {};
  if (!nb::isinstance<nb::tuple>(object))
    return is_plain ? rare_key_of(object)
                    : nested_key_of(simplified("plain_key", object), depth, true);
  if (depth > 64) throw std::invalid_argument("a tuple has over 64 levels");
  any_key::tuple members;
  for (const nb::handle each : nb::borrow<nb::tuple>(object))
    members.push_back(nested_key_of(each, depth + 1));
  return {std::move(members)};
}

// NOLINTEND(misc-no-recursion)

std::optional<typed_value> plain_value_of(nb::handle object) {
  if (object.is_none()) return typed_value();
  if (const auto text = text_in(object)) return typed_value{nb::borrow(object), *text};
  if (nb::isinstance<nb::bool_>(object)) return typed_value{{}, object.ptr() == Py_True};
  if (nb::isinstance<nb::float_>(object)) return typed_value{{}, PyFloat_AsDouble(object.ptr())};
  return with_integer(object, [](auto integer) { return typed_value{{}, integer}; });
}

/// Reads an iterable a chunk at a time, with the GIL.
class object_column : public column {
 public:
  explicit object_column(nb::handle iterable)
      : objects_(result_of_python([=] { return PyObject_GetIter(iterable.ptr()); })) {}

  // Destroying an unfinished generator runs Python code.
  ~object_column() override {
    take_gil_or_sleep([objects = objects_.release().ptr()] { Py_XDECREF(objects); });
  }

 protected:
  template <class Convert>
  auto next_chunk(Convert convert) {
    const gil_held held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    std::vector<decltype(convert(nb::handle()))> chunk;
    while (objects_.is_valid() && chunk.size() < rows_in_chunk) {
      const nb::object object = result_of_python([this] { return PyIter_Next(objects_.ptr()); });
      if (object.is_valid()) {
        chunk.push_back(convert(object));
      } else {
        objects_.reset();
      }
    }
    return chunk;
  }

 private:
  nb::object objects_;
};

class item_column final : public object_column {
 public:
  item_column(nb::handle iterable, std::uint64_t seed) : object_column(iterable), hash_(seed) {}

 private:
  std::optional<batch> read() override {
    struct parts {
      std::vector<hashed_item> hashes;
      std::array<std::uint8_t, rows_in_chunk / 8> validity{};
    };
    const auto kept = std::make_shared<parts>();
    std::size_t row = 0;
    std::size_t valid_rows = 0;
    kept->hashes = next_chunk([&](nb::handle object) {
      const std::optional<hashed_item> item = item_of(object, hash_);
      kept->validity[row / 8] |= static_cast<std::uint8_t>((item ? 1U : 0U) << row % 8);
      valid_rows += item ? 1U : 0U;
      ++row;
      return item.value_or(hashed_item());
    });
    if (row == 0) return std::nullopt;
    return batch::of(cardinality::arrow_column(kept->hashes,
                                               valid_rows == row ? nullptr : kept->validity.data()),
                     kept);
  }

  cardinality::default_hasher hash_;
};

class key_column final : public object_column {
 public:
  using object_column::object_column;

 private:
  std::optional<batch> read() override {
    const auto keys = std::make_shared<std::vector<any_key>>(next_chunk(key_of));
    if (keys->empty()) return std::nullopt;
    return batch{nullptr, *keys, keys};
  }
};

/// Gives each run of objects of one type as an array of that type.
class value_column final : public object_column {
 public:
  /// With `are_keys`, it accepts times too.
  value_column(nb::handle iterable, bool are_keys) : object_column(iterable), are_keys_(are_keys) {}

  [[nodiscard]] field type() const override { return {"", format_, "", {}}; }

 private:
  /// A value with the format of its type, which is empty for NULL.
  struct row_value {
    std::string format;
    std::uint64_t bits = 0;
    std::string text;
  };

  [[nodiscard]] row_value row_value_of(nb::handle object) const {
    std::optional<typed_value> plain = plain_value_of(object);
    if (!plain && are_keys_) {
      const nb::object key = simplified("plain_group_key", object);
      if (nb::isinstance<nb::tuple>(key)) {
        return {nb::cast<const char*>(key[0]),
                static_cast<std::uint64_t>(nb::cast<std::int64_t>(key[1])), ""};
      }
      plain = value_of(key);
    }
    const typed_value typed = plain ? *std::move(plain) : value_of(object);
    const auto convert = [&typed]<class Value>([[maybe_unused]] Value value) -> row_value {
      constexpr std::array formats{"", "b", "l", "L", "g"};
      if constexpr (std::same_as<Value, std::string_view>) {
        return {nb::isinstance<nb::str>(typed.owner) ? "U" : "Z", 0, std::string(value)};
      } else if constexpr (sizeof value == 8) {
        return {formats.at(typed.value.index()), std::bit_cast<std::uint64_t>(value), ""};
      } else {
        return {formats.at(typed.value.index()),
                typed.value == decltype(typed.value)(true) ? 1U : 0U, ""};
      }
    };
    return std::visit(convert, typed.value);
  }

  std::optional<batch> read() override {
    if (done_ == chunk_.size()) {
      chunk_ = next_chunk([this](nb::handle object) { return row_value_of(object); });
      done_ = 0;
    }
    const std::size_t first = done_;
    std::string format;
    for (; done_ < chunk_.size(); ++done_) {
      if (format.empty()) format = chunk_[done_].format;
      if (!chunk_[done_].format.empty() && chunk_[done_].format != format) break;
    }
    if (done_ == first) return std::nullopt;
    note_format(format);
    return array_of(std::span(chunk_).subspan(first, done_ - first), format.empty() ? "n" : format);
  }

  /// The column has the type of its first value, unless a later one needs a wider type.
  void note_format(const std::string& format) {
    const bool is_wider = format == "Z" || format == "L" || (format == "l" && format_ == "b");
    if (format.empty() || (format_ != "n" && !is_wider)) return;
    format_ = format;
    if (format == "U") format_[0] = 'u';
    if (format == "Z") format_[0] = 'z';
  }

  static batch array_of(std::span<const row_value> run, const std::string& format) {
    batch_builder made(run.size());
    made.set_nulls([run](std::size_t row) { return run[row].format.empty(); });
    if (format == "U" || format == "Z") {
      for (const row_value& each : run) made.add_text(each.text);
      return std::move(made).finish_texts(format.c_str());
    }
    std::byte* const values = made.make_values(8);
    for (std::size_t row = 0; row < run.size(); ++row) {
      const auto narrow = static_cast<std::uint32_t>(run[row].bits);
      if (format == "b") {
        values[row / 8] |= static_cast<std::byte>(narrow << row % 8);
      } else if (format == "tdD") {
        std::memcpy(values + 4 * row, &narrow, 4);
      } else {
        std::memcpy(values + 8 * row, &run[row].bits, 8);
      }
    }
    return std::move(made).finish_values(format.c_str(), values);
  }

  bool are_keys_;
  std::vector<row_value> chunk_;
  std::size_t done_ = 0;
  std::string format_ = "n";
};

/// Its objects are microseconds since 1970, or None.
class time_column final : public object_column {
 public:
  using object_column::object_column;

 private:
  std::optional<batch> read() override {
    const auto times = next_chunk([](nb::handle object) {
      return with_integer(object, [](auto count) { return static_cast<std::int64_t>(count); });
    });
    if (times.empty()) return std::nullopt;
    batch_builder made(times.size());
    made.set_nulls([&](std::size_t row) { return !times[row]; });
    std::byte* const values = made.make_values(8);
    for (std::size_t row = 0; row < times.size(); ++row) {
      const std::int64_t ticks = times[row].value_or(0);
      std::memcpy(values + 8 * row, &ticks, 8);
    }
    return std::move(made).finish_values("tsu:", values);
  }
};

}  // namespace

std::optional<hashed_item> item_of(nb::handle object, const cardinality::default_hasher& hash) {
  return nested_item_of(object, hash, 0);
}

typed_value value_of(nb::handle object) {
  if (auto value = plain_value_of(object)) return *std::move(value);
  if (auto value = plain_value_of(simplified("plain_value", object))) return *std::move(value);
  throw std::overflow_error("the integer must fit 64 bits");
}

any_key key_of(nb::handle object) { return nested_key_of(object, 0); }

// NOLINTNEXTLINE(misc-no-recursion): tuples nest.
nb::object object_of(const any_key& key) {
  if (const auto* const text = std::get_if<std::string>(&key.value)) {
    if (auto decoded = nb::steal(PyUnicode_FromStringAndSize(text->data(), std::ssize(*text))))
      return decoded;
    PyErr_Clear();
    return nb::bytes(text->data(), text->size());
  }
  if (const auto* const number = std::get_if<std::int64_t>(&key.value)) return nb::int_(*number);
  if (const auto* const number = std::get_if<std::uint64_t>(&key.value)) return nb::int_(*number);
  if (const auto* const wide = std::get_if<any_key::wide_integer>(&key.value))
    return simplified("integer_of", nb::make_tuple(wide->high, wide->low, wide->is_signed));
  if (const auto* const time = std::get_if<any_key::time>(&key.value)) {
    return simplified("time_of", nb::make_tuple(static_cast<int>(time->of), time->ticks,
                                                time->numerator, time->denominator));
  }
  const auto* const members = std::get_if<any_key::tuple>(&key.value);
  if (members == nullptr) return nb::none();
  nb::list objects;
  for (const any_key& member : *members) objects.append(object_of(member));
  return nb::tuple(objects);
}

void define_object_columns(nb::module_& module) {
  values_module = nb::module_::import_("cardinality_sketches._values").release();
  module.def("item_column", [](nb::handle iterable, std::uint64_t seed) -> std::unique_ptr<column> {
    return std::make_unique<item_column>(iterable, seed);
  });
  module.def("key_column", [](nb::handle iterable) -> std::unique_ptr<column> {
    return std::make_unique<key_column>(iterable);
  });
  module.def("value_column", [](nb::handle iterable, bool are_keys) -> std::unique_ptr<column> {
    return std::make_unique<value_column>(iterable, are_keys);
  });
  module.def("time_column", [](nb::handle iterable) -> std::unique_ptr<column> {
    return std::make_unique<time_column>(iterable);
  });
}

}  // namespace binding
