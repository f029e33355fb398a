#pragma once

// Single Python objects as items and keys. All of this needs the GIL.

#include <cstdint>
#include <optional>
#include <string_view>
#include <variant>

#include <cardinality/dynamic.hpp>

#include "module.hpp"

namespace binding {

/// Hashes `object` as C++ hashes the same value. Returns nothing for NULL.
std::optional<cardinality::hashed_item> item_of(nb::handle object,
                                                const cardinality::default_hasher& hash);

/// A value with its type, since other systems' hash functions depend on the type.
struct typed_value {
  nb::object owner;  ///< Keeps the text alive.
  std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string_view> value;
};

/// Converts a number, a text, bytes or NULL. Throws for any other object.
typed_value value_of(nb::handle object);

/// Calls `use` with `object` in the form that a sketch like `model` takes, unless it is NULL.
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

/// Converts `object` to a key. Throws if its type cannot be a key.
cardinality::any_key key_of(nb::handle object);

/// Converts `key` to a Python object. A text that is not valid UTF-8 becomes bytes.
nb::object object_of(const cardinality::any_key& key);

}  // namespace binding
