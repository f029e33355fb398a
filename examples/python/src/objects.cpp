#include "objects.hpp"

#include <algorithm>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string_view>
#include <utility>
#include <vector>

#include <nanobind/stl/unique_ptr.h>

#include <cardinality/hash/composite_key.hpp>

#include "column.hpp"

namespace binding {
namespace {

using cardinality::hashed_item;

/// The module `_values`. It is never freed, since a daemon thread may outlive it.
nb::handle values_module;

/// What a function of that module makes of an object: a value of the few types that this file
/// knows.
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

/// Returns `use` of an integer of 64 bits, signed if it can be, and else nothing.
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

// NOLINTEND(misc-no-recursion)

/// Reads an iterable a chunk at a time, with the GIL.
class object_column : public column {
 public:
  explicit object_column(nb::handle iterable)
      : objects_(result_of_python([=] { return PyObject_GetIter(iterable.ptr()); })) {}

  // A generator that has not ended runs Python code as it goes.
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
    auto hashes = std::make_shared<std::vector<std::optional<hashed_item>>>(
        next_chunk([this](nb::handle object) { return item_of(object, hash_); }));
    if (hashes->empty()) return std::nullopt;
    return batch{nullptr, *hashes, hashes};
  }

  cardinality::default_hasher hash_;
};

class key_column final : public object_column {
 public:
  using object_column::object_column;

 private:
  std::optional<batch> read() override {
    const std::vector<any_key> keys = next_chunk(key_of);
    if (keys.empty()) return std::nullopt;
    batch_builder made(keys.size());
    made.set_nulls(
        [&](std::size_t row) { return std::holds_alternative<std::monostate>(keys[row]); });
    if (has<std::string>(keys)) return texts(keys, std::move(made));
    if (has<std::int64_t>(keys) || has<std::uint64_t>(keys)) return integers(keys, std::move(made));
    return std::move(made).finish_values("n", nullptr);
  }

  template <class Key>
  static bool has(const std::vector<any_key>& keys) {
    return std::ranges::any_of(keys,
                               [](const any_key& key) { return std::holds_alternative<Key>(key); });
  }

  static batch texts(const std::vector<any_key>& keys, batch_builder made) {
    if (has<std::int64_t>(keys) || has<std::uint64_t>(keys))
      throw nb::type_error("the keys of a map are all integers or all texts, and these are mixed");
    for (const any_key& key : keys) {
      const auto* const text = std::get_if<std::string>(&key);
      made.add_text(text != nullptr ? std::string_view(*text) : "");
    }
    return std::move(made).finish_texts();
  }

  static batch integers(const std::vector<any_key>& keys, batch_builder made) {
    const bool large = has<std::uint64_t>(keys);
    std::byte* const values = made.make_values(8);
    for (std::size_t row = 0; row < keys.size(); ++row) {
      if (const auto* const small = std::get_if<std::int64_t>(&keys[row])) {
        if (large && *small < 0) throw std::overflow_error(mixed_signs);
        std::memcpy(values + 8 * row, small, 8);
      } else if (const auto* const other = std::get_if<std::uint64_t>(&keys[row])) {
        std::memcpy(values + 8 * row, other, 8);
      }
    }
    return std::move(made).finish_values(large ? "L" : "l", values);
  }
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
    for (std::size_t row = 0; row < times.size(); ++row)
      cardinality::detail::store_element(values, row, times[row].value_or(0));
    return std::move(made).finish_values("tsu:", values);
  }
};

std::optional<any_key> plain_key_of(nb::handle object) {
  if (object.is_none()) return any_key();
  if (const auto text = text_in(object)) return any_key(std::string(*text));
  return with_integer(object, [](auto integer) { return any_key(integer); });
}

}  // namespace

std::optional<hashed_item> item_of(nb::handle object, const cardinality::default_hasher& hash) {
  return nested_item_of(object, hash, 0);
}

any_key key_of(nb::handle object) {
  if (auto key = plain_key_of(object)) return *std::move(key);
  if (auto key = plain_key_of(simplified("plain_key", object))) return *std::move(key);
  throw std::overflow_error("an integer key must fit 64 bits");
}

void define_object_columns(nb::module_& module) {
  values_module = nb::module_::import_("cardinality_sketches._values").release();
  module.def("item_column", [](nb::handle iterable, std::uint64_t seed) -> std::unique_ptr<column> {
    return std::make_unique<item_column>(iterable, seed);
  });
  module.def("key_column", [](nb::handle iterable) -> std::unique_ptr<column> {
    return std::make_unique<key_column>(iterable);
  });
  module.def("time_column", [](nb::handle iterable) -> std::unique_ptr<column> {
    return std::make_unique<time_column>(iterable);
  });
}

}  // namespace binding
