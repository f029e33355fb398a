// Columns from Arrow's PyCapsule interface.

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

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

/// What is known of the object that hands over an Arrow array.
struct producer {
  bool is_column;  ///< Otherwise a struct is a table, whatever its flags say.
  bool is_polars;
};

/// Refuses a type that the library does not read, even if no row should come.
// NOLINTNEXTLINE(misc-no-recursion): types nest.
void check_type(const arrow_schema& schema, producer source) {
  try {
    cardinality::detail::arrow_type_of(schema.format);
  } catch (const cardinality::error& refusal) {
    throw nb::type_error(refusal.what());
  }
  // Polars has no binary type of a fixed size.
  if (source.is_polars && std::string_view(schema.format) == "w:8") {
    throw nb::type_error(
        "Polars hands over the addresses of its objects, and not their values; collect() the "
        "table first, or give the column another type than Object");
  }
  if (schema.dictionary != nullptr) check_type(*schema.dictionary, source);
  for (std::int64_t i = 0; i < schema.n_children; ++i) check_type(*schema.children[i], source);
}

bool is_valid(const arrow_array& array, std::int64_t row) {
  const auto* const bits = static_cast<const std::uint8_t*>(array.buffers[0]);
  return bits == nullptr || (bits[(array.offset + row) / 8] >> (array.offset + row) % 8 & 1) != 0;
}

/// The only column of a table, which is NULL also where a row of the table is.
batch only_column(const arrow_schema& schema, std::shared_ptr<owned<arrow_array>> rows) {
  struct parts {
    std::shared_ptr<owned<arrow_array>> rows;
    std::vector<const void*> buffers;
    std::vector<std::uint8_t> validity;
  };
  const auto kept = std::make_shared<parts>(parts{std::move(rows), {}, {}});
  const arrow_array& table = kept->rows->value;
  const bool has_nulls = table.null_count != 0 && table.length > 0;
  const bool is_its_column = table.n_children == 1 && table.children != nullptr &&
                             table.children[0] != nullptr && table.offset == 0 &&
                             table.length == table.children[0]->length && !has_nulls;
  if (!is_its_column) const cardinality::arrow_column checked(schema, table);

  arrow_array only = *table.children[0];
  only.offset += table.offset;
  only.length = table.length;
  if (has_nulls && only.n_buffers > 0) {
    kept->validity.resize(static_cast<std::size_t>(only.offset + only.length) / 8 + 1);
    for (std::int64_t row = 0; row < table.length; ++row) {
      const auto slot = static_cast<std::size_t>(only.offset + row);
      if (is_valid(table, row) && is_valid(only, row))
        kept->validity[slot / 8] |= static_cast<std::uint8_t>(1U << slot % 8);
    }
    kept->buffers.assign(only.buffers, only.buffers + only.n_buffers);
    kept->buffers[0] = kept->validity.data();
    only.buffers = kept->buffers.data();
  }
  return batch::of({*schema.children[0], only}, kept);
}

/// A table comes as a struct. If it has only one column, that is meant.
batch batch_of(const arrow_schema& schema, std::shared_ptr<owned<arrow_array>> rows,
               producer source) {
  const bool is_table = std::string_view(schema.format) == "+s" &&
                        (!source.is_column || (schema.flags & arrow_schema::nullable) == 0);
  if (is_table && schema.n_children == 1) return only_column(schema, std::move(rows));
  return batch::of({schema, rows->value}, rows);
}

class array_column final : public column {
 public:
  array_column(const nb::capsule& schema, const nb::capsule& array, producer source)
      : source_(source) {
    take_from(schema, "arrow_schema", schema_);
    take_from(array, "arrow_array", *array_);
    check_type(schema_.value, source);
  }

 private:
  std::optional<batch> read() override {
    if (!array_) return std::nullopt;
    return batch_of(schema_.value, std::exchange(array_, nullptr), source_);
  }

  producer source_;
  owned<arrow_schema> schema_;
  std::shared_ptr<owned<arrow_array>> array_ = std::make_shared<owned<arrow_array>>();
};

class stream_column final : public column {
 public:
  stream_column(const nb::capsule& stream, producer source) : source_(source) {
    take_from(stream, "arrow_array_stream", stream_);
    run_without_gil([this] { ask(stream_.value.get_schema, schema_.value); });
    check_type(schema_.value, source);
  }

 private:
  std::optional<batch> read() override {
    auto rows = std::make_shared<owned<arrow_array>>();
    ask(stream_.value.get_next, rows->value);
    if (rows->value.release == nullptr) return std::nullopt;
    return batch_of(schema_.value, std::move(rows), source_);
  }

  template <class Answer>
  void ask(int (*callback)(arrow_stream*, Answer*), Answer& answer) {
    int code = 0;
    take_gil_or_sleep([&] { code = callback(&stream_.value, &answer); });
    if (code == 0) return;
    const char* const text = stream_.value.get_last_error(&stream_.value);
    const std::string cause = text != nullptr ? text : std::generic_category().message(code);
    // A stream that runs Python code has taken the interrupt itself, and can only pass on its name.
    if (cause.find("KeyboardInterrupt") != std::string::npos) {
      const gil_held held;
      PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw nb::python_error();
    }
    throw std::runtime_error("the Arrow stream failed: " + cause);
  }

  producer source_;
  owned<arrow_stream> stream_;
  owned<arrow_schema> schema_;
};

}  // namespace

void define_arrow_columns(nb::module_& module) {
  module.def("arrow_array_column",
             [](const nb::capsule& schema, const nb::capsule& array, bool is_column,
                bool is_polars) -> std::unique_ptr<column> {
               return std::make_unique<array_column>(schema, array, producer{is_column, is_polars});
             });
  module.def(
      "arrow_stream_column",
      [](const nb::capsule& stream, bool is_column, bool is_polars) -> std::unique_ptr<column> {
        return std::make_unique<stream_column>(stream, producer{is_column, is_polars});
      });
}

}  // namespace binding
