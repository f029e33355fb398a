// Columns from Arrow's PyCapsule interface.

#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "column.hpp"
#include "module.hpp"
#include "table_source.hpp"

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

/// Rejects a Polars column of type Object, which is exported as addresses and not as values.
// NOLINTNEXTLINE(misc-no-recursion): types nest.
void check_polars_type(const arrow_schema& schema) {
  // Polars has no binary type of a fixed size.
  if (std::string_view(schema.format) == "w:8") {
    throw nb::type_error(
        "Polars hands over the addresses of its objects, and not their values; collect() the "
        "table first, or give the column another type than Object");
  }
  for (std::int64_t i = 0; i < schema.n_children; ++i) check_polars_type(*schema.children[i]);
}

/// Refuses a type that the library does not read, even if no row should come.
void check_type(const arrow_schema& schema, producer source) {
  try {
    cardinality::arrow_column::check_type(schema);
  } catch (const cardinality::error& refusal) {
    throw nb::type_error(refusal.what());
  }
  if (source.is_polars) check_polars_type(schema);
}

/// Metadata is a count of pairs, and then the length and the bytes of each name and value.
std::string copy_of_metadata(const char* metadata) {
  if (metadata == nullptr) return "";
  const char* end = metadata;
  const auto take_number = [&end] {
    std::int32_t number = 0;
    std::memcpy(&number, std::exchange(end, end + sizeof number), sizeof number);
    return number;
  };
  for (std::int32_t texts = 2 * take_number(); texts > 0; --texts) {
    const std::int32_t length = take_number();
    end += length;
  }
  return {metadata, end};
}

// NOLINTNEXTLINE(misc-no-recursion): types nest.
field field_of(const arrow_schema& schema) {
  field copy = schema.dictionary != nullptr
                   ? field_of(*schema.dictionary)
                   : field{"", schema.format, copy_of_metadata(schema.metadata), {}};
  copy.name = schema.name != nullptr ? schema.name : "";
  for (std::int64_t i = 0; i < schema.n_children; ++i)
    copy.children.push_back(field_of(*schema.children[i]));
  return copy;
}

bool is_valid(const arrow_array& array, std::int64_t row) {
  const auto* const bits = static_cast<const std::uint8_t*>(array.buffers[0]);
  return bits == nullptr || (bits[(array.offset + row) / 8] >> (array.offset + row) % 8 & 1) != 0;
}

/// The column at `position` in a table. It is NULL also where the table's row is NULL. The other
/// columns are not read or checked.
batch column_at(std::int64_t position, arrow_schema schema,
                std::shared_ptr<owned<arrow_array>> rows) {
  struct parts {
    std::shared_ptr<owned<arrow_array>> rows;
    std::vector<const void*> buffers;
    std::vector<std::uint8_t> validity;
  };
  const auto kept = std::make_shared<parts>(parts{std::move(rows), {}, {}});
  arrow_array table = kept->rows->value;
  if (table.n_children != schema.n_children || table.children == nullptr)
    throw std::invalid_argument("a batch has other columns than its schema");
  table.children += position;
  schema.children += position;
  table.n_children = schema.n_children = 1;
  const bool has_nulls = table.null_count != 0 && table.length > 0;
  const bool is_its_column = table.children[0] != nullptr && table.offset == 0 &&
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

/// Whether `schema` is a table (a struct) of one column, which is then read as that column.
bool stands_for_its_column(const arrow_schema& schema, producer source) {
  return std::string_view(schema.format) == "+s" && schema.n_children == 1 &&
         (!source.is_column || (schema.flags & arrow_schema::nullable) == 0);
}

batch batch_of(const arrow_schema& schema, std::shared_ptr<owned<arrow_array>> rows,
               producer source) {
  if (stands_for_its_column(schema, source)) return column_at(0, schema, std::move(rows));
  return batch::of({schema, rows->value}, rows);
}

field type_of(const arrow_schema& schema, producer source) {
  return field_of(stands_for_its_column(schema, source) ? *schema.children[0] : schema);
}

class array_column final : public column {
 public:
  array_column(const nb::capsule& schema, const nb::capsule& array, producer source)
      : source_(source) {
    take_from(schema, "arrow_schema", schema_);
    take_from(array, "arrow_array", *array_);
    check_type(schema_.value, source);
  }

  [[nodiscard]] field type() const override { return type_of(schema_.value, source_); }

 private:
  std::optional<batch> read() override {
    if (!array_) return std::nullopt;
    return batch_of(schema_.value, std::exchange(array_, nullptr), source_);
  }

  producer source_;
  owned<arrow_schema> schema_;
  std::shared_ptr<owned<arrow_array>> array_ = std::make_shared<owned<arrow_array>>();
};

class stream_reader {
 public:
  explicit stream_reader(const nb::capsule& stream) {
    take_from(stream, "arrow_array_stream", stream_);
    run_without_gil([this] { ask(stream_.value.get_schema, schema_.value); });
  }

  [[nodiscard]] const arrow_schema& schema() const { return schema_.value; }

  /// Null at the end.
  std::shared_ptr<owned<arrow_array>> next() {
    auto rows = std::make_shared<owned<arrow_array>>();
    ask(stream_.value.get_next, rows->value);
    return rows->value.release != nullptr ? rows : nullptr;
  }

 private:
  template <class Answer>
  void ask(int (*callback)(arrow_stream*, Answer*), Answer& answer) {
    int code = 0;
    take_gil_or_sleep([&] { code = callback(&stream_.value, &answer); });
    if (code == 0) return;
    const char* const text = stream_.value.get_last_error(&stream_.value);
    const std::string cause = text != nullptr ? text : std::generic_category().message(code);
    // A stream that runs Python code catches Ctrl-C itself, and reports it only as error text.
    if (cause.find("KeyboardInterrupt") != std::string::npos) {
      const gil_held held;
      PyErr_SetNone(PyExc_KeyboardInterrupt);
      throw nb::python_error();
    }
    throw std::runtime_error("the Arrow stream failed: " + cause);
  }

  owned<arrow_stream> stream_;
  owned<arrow_schema> schema_;
};

class stream_column final : public column {
 public:
  stream_column(const nb::capsule& stream, producer source) : source_(source), stream_(stream) {
    check_type(stream_.schema(), source);
  }

  [[nodiscard]] field type() const override { return type_of(stream_.schema(), source_); }

 private:
  std::optional<batch> read() override {
    auto rows = stream_.next();
    if (!rows) return std::nullopt;
    return batch_of(stream_.schema(), std::move(rows), source_);
  }

  producer source_;
  stream_reader stream_;
};

class stream_table final : public table_source {
 public:
  /// `choose` gets the names of all columns, and returns the positions of those to read.
  stream_table(const nb::capsule& stream, nb::handle choose, bool is_polars) : stream_(stream) {
    const arrow_schema& schema = stream_.schema();
    if (std::string_view(schema.format) != "+s")
      throw nb::type_error("this is a column, and no table");
    nb::list names;
    for (std::int64_t i = 0; i < schema.n_children; ++i)
      names.append(schema.children[i]->name != nullptr ? schema.children[i]->name : "");
    positions_ = nb::cast<std::vector<std::int64_t>>(
        result_of_python([&] { return PyObject_CallOneArg(choose.ptr(), names.ptr()); }));
    for (const std::int64_t each : positions_)
      check_type(*schema.children[each], {true, is_polars});
  }

  std::optional<std::vector<batch>> next() override {
    const std::shared_ptr<owned<arrow_array>> rows = stream_.next();
    if (!rows) return std::nullopt;
    std::vector<batch> columns;
    columns.reserve(positions_.size());
    for (const std::int64_t each : positions_)
      columns.push_back(column_at(each, stream_.schema(), rows));
    return columns;
  }

  [[nodiscard]] std::vector<field> types() const override {
    std::vector<field> all;
    all.reserve(positions_.size());
    for (const std::int64_t each : positions_)
      all.push_back(field_of(*stream_.schema().children[each]));
    return all;
  }

 private:
  stream_reader stream_;
  std::vector<std::int64_t> positions_;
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
  module.def("arrow_stream_table",
             [](const nb::capsule& stream, nb::handle choose,
                bool is_polars) -> std::unique_ptr<table_source> {
               return std::make_unique<stream_table>(stream, choose, is_polars);
             });
}

}  // namespace binding
