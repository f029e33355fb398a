// Columns from Arrow's PyCapsule interface.

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

#include <nanobind/stl/unique_ptr.h>

#include "column.hpp"
#include "module.hpp"

namespace binding {
namespace {

/// Moves the struct out of its capsule.
template <class Struct>
void take_from(const nb::capsule& capsule, const char* name, owned<Struct>& target) {
  auto* const source = static_cast<Struct*>(PyCapsule_GetPointer(capsule.ptr(), name));
  if (source == nullptr) throw nb::python_error();
  if (source->release == nullptr)
    throw std::invalid_argument(std::string("the ") + name + " has been released");
  target.value = *source;
  source->release = nullptr;
}

/// Refuses a type that the library does not read, even if no row should come.
void check_type(const arrow_schema& schema) {  // NOLINT(misc-no-recursion): types nest.
  try {
    cardinality::detail::arrow_type_of(schema.format);
  } catch (const cardinality::error& refusal) {
    throw nb::type_error(refusal.what());
  }
  if (schema.dictionary != nullptr) check_type(*schema.dictionary);
  for (std::int64_t i = 0; i < schema.n_children; ++i) check_type(*schema.children[i]);
}

/// A table comes as a struct that cannot be NULL. If it has only one column, that is meant.
batch batch_of(const arrow_schema& schema, std::shared_ptr<owned<arrow_array>> rows) {
  const arrow_array& array = rows->value;
  if (std::string_view(schema.format) != "+s" || schema.n_children != 1 || array.n_children != 1 ||
      (schema.flags & arrow_schema::nullable) != 0) {
    return {&schema, array, {}, std::move(rows)};
  }
  if (array.null_count > 0)
    throw std::invalid_argument("the Arrow struct has NULLs, and its schema allows none");
  arrow_array only = *array.children[0];
  if (only.length < array.offset + array.length)
    throw std::invalid_argument("the Arrow table is longer than its column");
  only.offset += array.offset;
  only.length = array.length;
  return {schema.children[0], only, {}, std::move(rows)};
}

class array_column final : public column {
 public:
  array_column(const nb::capsule& schema, const nb::capsule& array) {
    take_from(schema, "arrow_schema", schema_);
    take_from(array, "arrow_array", *array_);
    check_type(schema_.value);
  }

 private:
  std::optional<batch> read() override {
    if (!array_) return std::nullopt;
    return batch_of(schema_.value, std::exchange(array_, nullptr));
  }

  owned<arrow_schema> schema_;
  std::shared_ptr<owned<arrow_array>> array_ = std::make_shared<owned<arrow_array>>();
};

class stream_column final : public column {
 public:
  explicit stream_column(const nb::capsule& stream) {
    take_from(stream, "arrow_array_stream", stream_);
    check(run_without_gil(
        [this] { return stream_.value.get_schema(&stream_.value, &schema_.value); }));
    check_type(schema_.value);
  }

 private:
  std::optional<batch> read() override {
    auto rows = std::make_shared<owned<arrow_array>>();
    check(stream_.value.get_next(&stream_.value, &rows->value));
    if (rows->value.release == nullptr) return std::nullopt;
    return batch_of(schema_.value, std::move(rows));
  }

  void check(int code) {
    if (code == 0) return;
    const char* const cause = stream_.value.get_last_error(&stream_.value);
    throw std::runtime_error("the Arrow stream failed: " +
                             (cause != nullptr ? cause : std::generic_category().message(code)));
  }

  owned<arrow_stream> stream_;
  owned<arrow_schema> schema_;
};

}  // namespace

void define_arrow_columns(nb::module_& module) {
  module.def("arrow_array_column",
             [](const nb::capsule& schema, const nb::capsule& array) -> std::unique_ptr<column> {
               return std::make_unique<array_column>(schema, array);
             });
  module.def("arrow_stream_column", [](const nb::capsule& stream) -> std::unique_ptr<column> {
    return std::make_unique<stream_column>(stream);
  });
}

}  // namespace binding
