#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/io/describe.hpp>

#include "key_map.hpp"
#include "module.hpp"
#include "objects.hpp"

namespace binding {
namespace {

using cardinality::any_estimator;

/// A copy of a map with keys of int64, whose keys are of uint64.
std::unique_ptr<key_map> unsigned_copy(const key_map& map) {
  std::unique_ptr<key_map> copy = make_key_map("uint64", map.model);
  for (const auto& [key, estimate] : map.top(map.size())) {
    if (std::get<std::int64_t>(key) < 0) throw std::overflow_error(mixed_signs);
    copy->merge(key, map.sketch(key));
  }
  return copy;
}

/// A map that starts with keys of text, turns to int64 if its first keys are integers, and from
/// that to uint64 if a key needs it. So its type does not depend on the order of rows and merges.
class any_map {
 public:
  explicit any_map(std::unique_ptr<key_map> initial) : held_(std::move(initial)) {}

  key_map* operator->() const { return held_.get(); }

  /// The key, which must be of the map's sort.
  [[nodiscard]] any_key sought(nb::handle object) const {
    any_key key = key_of(object);
    if (!is_open()) check_sort(key_type_for(key));
    return key;
  }

  void add(nb::handle key_object, nb::handle item_object) {
    const any_key key = key_of(key_object);
    if (const auto item = item_of(item_object, held_->model.hash_function()))
      change(key_type_for(key), [&](key_map& map) { map.add(key, *item); });
  }

  void merge_sketch(nb::handle key_object, const any_estimator& sketch) {
    const any_key key = key_of(key_object);
    change(key_type_for(key), [&](key_map& map) { map.merge(key, sketch); });
  }

  void update(column& keys, column& items) {
    side_by_side(keys, "keys", items, [this](const batch& some_keys, const batch& some_items) {
      change(key_type_for(some_keys, some_items),
             [&](key_map& map) { map.add_range(some_keys, some_items); });
    });
  }

  void merge(const any_map& other) {
    check_alike(other);
    if (other.is_open()) return;
    if (is_open()) {
      held_ = other->clone();
    } else if (held_->key_type == "uint64" && other->key_type == "int64") {
      held_->merge(*unsigned_copy(*other.held_));
    } else {
      change(other->key_type, [&other](key_map& map) { map.merge(*other.held_); });
    }
  }

  /// The same, but it may leave anything in the other.
  void absorb(any_map& other) {
    if (!is_open() && !other.is_open()) check_sort(other->key_type);
    check_alike(other);
    if (held_->size() == 0 && !other.is_open()) {
      std::swap(held_, other.held_);
    } else {
      merge(other);
    }
  }

  [[nodiscard]] bool equals(const any_map& other) const {
    return held_->key_type == other->key_type && held_->model == other->model &&
           held_->equals(*other.held_);
  }

 private:
  [[nodiscard]] bool is_open() const { return held_->size() == 0 && held_->key_type == "text"; }

  void check_sort(std::string_view given) const {
    if (given.empty() || (given == "text") == (held_->key_type == "text")) return;
    throw nb::type_error(given == "text" ? "this map has integers for keys, and was given a text"
                                         : "this map has texts for keys, and was given an integer");
  }

  void check_alike(const any_map& other) const {
    const auto refuse = [](const std::string& what, std::string_view ours,
                           std::string_view theirs) {
      throw cardinality::error(cardinality::errc::kind_mismatch,
                               "one map has the " + what + " " + std::string(ours) +
                                   " and the other has " + std::string(theirs));
    };
    if (held_->model.name() != other->model.name())
      refuse("algorithm", held_->model.name(), other->model.name());
    const bool both_wide = held_->key_type.ends_with("64") && other->key_type.ends_with("64");
    if (held_->key_type != other->key_type && !both_wide && !is_open() && !other.is_open())
      refuse("key_type", held_->key_type, other->key_type);
    any_estimator(held_->model).merge(other->model);
  }

  /// Calls `fill` with a map for keys of this type. If they have none, they are all NULL.
  template <std::invocable<key_map&> Fill>
  void change(std::string_view key_type, Fill fill) {
    if (key_type.empty()) return;
    if (is_open() && key_type != "text") {
      std::unique_ptr<key_map> turned = make_key_map(key_type, held_->model);
      fill(*turned);
      if (turned->size() > 0) held_ = std::move(turned);
    } else if (held_->key_type == "int64" && key_type == "uint64") {
      std::unique_ptr<key_map> turned = unsigned_copy(*held_);
      fill(*turned);
      held_ = std::move(turned);
    } else {
      check_sort(key_type);
      fill(*std::shared_ptr(held_));  // A signal handler may replace the map meanwhile.
    }
  }

  std::shared_ptr<key_map> held_;
};

any_map load_map(const nb::bytes& stored, std::optional<std::uint64_t> max_memory) {
  const auto bytes = span_of(stored);
  const gil_released released;
  const cardinality::description whole = cardinality::describe(bytes);  // It checks the checksum.
  const cardinality::map_description found = cardinality::describe_map(bytes);
  if (found.estimator == "sliding_window")
    throw cardinality::error(cardinality::errc::kind_mismatch, "only C++ reads a map of windows");
  const cardinality::default_hasher hash(whole.hasher.seed);
  return any_map(make_key_map(found.key_type,
                              cardinality::make_estimator(found.estimator, found.size, hash), bytes,
                              limit_of(max_memory)));
}

/// A text that is no UTF-8 comes back as bytes.
nb::object object_of(const any_key& key) {
  if (const auto* const number = std::get_if<std::int64_t>(&key)) return nb::int_(*number);
  if (const auto* const number = std::get_if<std::uint64_t>(&key)) return nb::int_(*number);
  const auto& text = std::get<std::string>(key);
  if (auto decoded = nb::steal(PyUnicode_FromStringAndSize(text.data(), std::ssize(text))))
    return decoded;
  PyErr_Clear();
  return nb::bytes(text.data(), text.size());
}

nb::list top(const any_map& map, std::size_t most) {
  nb::list found;
  for (const auto& [key, estimate] : run_without_gil([&] { return map->top(most); })) {
    found.append(nb::make_tuple(object_of(key), estimate));
    if (found.size() % rows_in_slice == 0) run_without_gil([] {});  // Other threads get a turn.
  }
  return found;
}

}  // namespace

void define_map(nb::module_& module) {
  using namespace nb::literals;
  module.def("make_map", [](std::string_view key_type, const any_estimator& model) {
    return any_map(make_key_map(key_type, model));
  });
  module.def("load_map", load_map, "data"_a, "max_memory"_a.none());

  nb::class_<any_map>(module, "Map")
      .def_prop_ro("key_type", [](const any_map& map) { return map->key_type; })
      .def("model", [](const any_map& map) { return map->model; })
      .def("add", &any_map::add, "key"_a.none(), "item"_a.none())
      .def("update", &any_map::update, without_gil())
      .def("merge", &any_map::merge, without_gil())
      .def("absorb", &any_map::absorb, without_gil())
      .def("merge_sketch", &any_map::merge_sketch, "key"_a.none(), "sketch"_a)
      .def("equals", &any_map::equals, without_gil())
      .def(
          "estimate",
          [](const any_map& map, nb::handle key) { return map->estimate(map.sought(key)); },
          "key"_a.none())
      .def(
          "sketch", [](const any_map& map, nb::handle key) { return map->sketch(map.sought(key)); },
          "key"_a.none())
      .def(
          "erase", [](const any_map& map, nb::handle key) { return map->erase(map.sought(key)); },
          "key"_a.none())
      .def(
          "total", [](const any_map& map) { return map->total(); }, without_gil())
      .def("top", top)
      .def("size", [](const any_map& map) { return map->size(); })
      .def("memory_usage", [](const any_map& map) { return map->memory_usage(); })
      .def(
          "copy", [](const any_map& map) { return any_map(map->clone()); }, without_gil())
      .def("to_bytes", [](const any_map& map, bool compact) {
        return bytes_of(run_without_gil([&] { return map->to_bytes(encoding_for(compact)); }));
      });
}

}  // namespace binding
