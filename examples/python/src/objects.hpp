#pragma once

// Single Python objects as items and keys. All of this needs the GIL.

#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include <cardinality/dynamic.hpp>

#include "module.hpp"

namespace binding {

/// The item that is the same value in C++, or none for NULL.
std::optional<cardinality::hashed_item> item_of(nb::handle object,
                                                const cardinality::default_hasher& hash);

/// A value that keeps its type, since another system's hash function goes by that.
struct typed_value {
  nb::object owner;  ///< Of the text.
  std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string_view> value;
};

typed_value value_of(nb::handle object);

/// Calls `use` with what a sketch like `model` takes for an object, unless that is NULL.
template <class Use>
void with_item(nb::handle object, const cardinality::any_sketch& model, Use use) {
  if (model.format() == cardinality::sketch_format::own) {
    if (const auto item = item_of(object, cardinality::default_hasher(model.seed()))) use(*item);
    return;
  }
  const auto use_unless_null = [&use]<class Value>([[maybe_unused]] const Value& value) {
    if constexpr (cardinality::item<Value>) use(value);
  };
  std::visit(use_unless_null, value_of(object).value);
}

cardinality::any_key key_of(nb::handle object);

/// A text that is no UTF-8 comes back as bytes.
nb::object object_of(const cardinality::any_key& key);

}  // namespace binding
