#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "column.hpp"
#include "module.hpp"
#include "objects.hpp"
#include "table.hpp"

namespace binding {
namespace {

using cardinality::any_key;
using cardinality::any_sketch;
using map = cardinality::any_sketch_map;

/// Returns `call()`, and translates its errors. A key of the wrong type raises TypeError, unless
/// `are_of_a_map` says that it comes from another map. A key out of range raises OverflowError.
template <std::invocable Call>
auto with_key_errors(const map& keys, Call call, bool are_of_a_map = false,
                     std::uint64_t first_row = 0) {
  try {
    return call();
  } catch (const cardinality::error& refusal) {
    if (refusal.code() == cardinality::errc::kind_mismatch && !are_of_a_map)
      throw nb::type_error(refusal.what());
    if (refusal.code() == cardinality::errc::invalid_argument &&
        keys.model().format() == cardinality::sketch_format::own) {
      throw unfit_key(refusal, first_row);
    }
    throw;
  }
}

any_key key_for(const map& keys, nb::handle object) {
  any_key key = key_of(object);
  if (std::holds_alternative<any_key::wide_integer>(key.value) && !keys.key_type().ends_with("128"))
    throw std::overflow_error("an integer key must fit 64 bits");
  return key;
}

std::optional<std::size_t> find(const map& keys, nb::handle object) {
  return with_key_errors(keys, [&] { return keys.find(key_for(keys, object)); });
}

void add_to_map(map& target, nb::handle key_object, nb::handle item_object) {
  const any_key key = key_for(target, key_object);
  with_item(item_object, target.model(),
            [&](const auto& item) { with_key_errors(target, [&] { target.add(key, item); }); });
}

/// Whether the type of `keys` guarantees that `target` cannot reject them halfway through.
bool takes_all_or_none(const map& target, const column& keys) {
  const std::string format = keys.type().format;
  const bool is_plain = format.find_first_of("Lt+_") != 0 && format != "n";
  return is_plain && (target.key_type() == "text" || target.key_type() == "int64");
}

/// With `may_slice`, Ctrl-C works between slices, but an error leaves the earlier slices counted.
void update_map(map& target, column& keys, column& items, bool may_slice) {
  std::uint64_t done = 0;
  const auto add_slice = [&](const batch& some_keys, const batch& some_items) {
    const auto add_rows = [&] {
      some_keys.values ? target.add_range(*some_keys.values, *some_items.values)
                       : target.add_range(some_keys.keys, *some_items.values);
    };
    with_key_errors(target, add_rows, false, std::exchange(done, done + some_keys.size()));
  };
  side_by_side(keys, "keys", items, [&](const batch& some_keys, const batch& some_items) {
    may_slice ? in_slices(add_slice, some_keys, some_items) : add_slice(some_keys, some_items);
  });
}

/// Merges `other`, the temporary map of an `update`, and leaves it in an unspecified state.
void absorb(map& target, map& other) {
  if (other.size() == 0) return;
  if (target.size() == 0) {
    std::swap(target, other);
  } else {
    with_key_errors(target, [&] {
      static_cast<void>(target.find(other.key_at(0)));  // Raises TypeError for a wrong key type.
      target.merge(other);
    });
  }
}

void merge_sketch(map& target, nb::handle key_object, const any_sketch& sketch) {
  const any_key key = key_for(target, key_object);
  find(target, key_object);
  with_key_errors(target, [&] { target.merge(key, sketch); }, true);
}

/// The largest keys, alone or each with its estimate.
nb::list top(const map& keys, std::size_t most, bool with_estimates) {
  nb::list found;
  for (const auto& [position, estimate] : run_without_gil([&] { return keys.top(most); })) {
    nb::object key = object_of(keys.key_at(position));
    found.append(with_estimates ? nb::make_tuple(key, estimate) : std::move(key));
    if (found.size() % rows_in_slice == 0) run_without_gil([] {});  // Other threads get a turn.
  }
  return found;
}

/// Collects the non-ASCII texts of `key` in `texts`, under the string field of `type` that has
/// each.
// NOLINTNEXTLINE(misc-no-recursion): tuples nest.
void gather_texts(const any_key& key, field& type, std::map<field*, std::string>& texts) {
  if (const auto* const members = std::get_if<any_key::tuple>(&key.value)) {
    for (std::size_t i = 0; i < members->size(); ++i)
      gather_texts((*members)[i], type.children.at(i), texts);
  } else if (const auto* const text = std::get_if<std::string>(&key.value)) {
    if (type.format == "u" &&
        std::ranges::any_of(*text, [](char byte) { return (byte & 0x80) != 0; }))
      texts[&type].append(*text).push_back('\n');
  }
}

/// `key` is the type of the whole key. A string field becomes binary if any text is not UTF-8.
shared_table table_for(const map& keys, field key, bool bounds, bool sketches,
                       std::size_t threads) {
  std::map<field*, std::string> texts;
  run_without_gil([&] {
    for (std::size_t position = 0; position < keys.size(); ++position)
      gather_texts(keys.key_at(position), key, texts);
  });
  for (auto& [type, all] : texts) {
    if (!nb::isinstance<nb::str>(object_of({std::move(all)}))) type->format = "z";
  }
  const bool spreads = key.format == "+s";
  const table_layout layout{spreads ? key.children : std::vector{key}, bounds, sketches};
  return run_without_gil([&] { return table_of({{&keys, nullptr, spreads}}, layout, threads); });
}

}  // namespace

void define_map(nb::module_& module) {
  using namespace nb::literals;
  module.def(
      "load_map",
      [](const nb::bytes& stored, std::optional<std::uint64_t> max_memory) {
        return run_without_gil([bytes = span_of(stored), max_memory] {
          return map::load(bytes, limit_of(max_memory));
        });
      },
      "data"_a, "max_memory"_a.none());

  nb::class_<map>(module, "Map")
      .def(nb::init<any_sketch, std::string_view>())
      .def_prop_ro("key_type", &map::key_type)
      .def("model", &map::model, nb::rv_policy::copy)
      .def("emptied", &map::emptied)
      .def("add", add_to_map, "key"_a.none(), "item"_a.none())
      .def("takes_all_or_none", takes_all_or_none)
      .def("update", update_map, without_gil())
      .def(
          "merge",
          [](map& ours, const map& theirs) {
            with_key_errors(ours, [&] { ours.merge(theirs); }, true);
          },
          without_gil())
      .def("absorb", absorb, without_gil())
      .def("merge_sketch", merge_sketch, "key"_a.none(), "sketch"_a)
      .def("equals", &map::operator==, without_gil())
      .def("find", find, "key"_a.none())
      .def(
          "estimate",
          [](const map& keys, nb::handle key) {
            const std::optional<std::size_t> position = find(keys, key);
            return position ? keys.estimate_at(*position) : 0;
          },
          "key"_a.none())
      .def("sketch_at", &map::sketch_at)
      .def("erase", &map::erase)
      .def("total", &map::total, without_gil())
      .def("top", top)
      .def("table", table_for)
      .def("size", &map::size)
      .def("memory_usage", &map::memory_usage)
      .def(
          "copy", [](const map& keys) { return keys; }, without_gil())
      .def("to_bytes", [](const map& keys, bool compact) {
        return bytes_of(run_without_gil([&] { return serialize(keys, encoding_for(compact)); }));
      });
}

}  // namespace binding
