#include "table.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <exception>
#include <iterator>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <variant>

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "module.hpp"
#include "workers.hpp"

namespace binding {
namespace {

using cardinality::any_key;
using cardinality::any_sketch;

constexpr std::size_t rows_in_batch = std::size_t{1} << 14;

/// A batch ends past this many bytes of text, so that one more row still fits 32-bit offsets.
constexpr std::size_t bytes_in_batch = std::size_t{1} << 28;

any_key count_for(double estimate) {
  return {estimate < 0x1p63 ? static_cast<std::int64_t>(std::llround(estimate))
                            : std::numeric_limits<std::int64_t>::max()};
}

/// A group that has only NULLs in place of sketches has no sketch.
void add_group(array_builder& rows, groups all, std::size_t position, const table_layout& layout) {
  auto column = rows.fields.begin();
  if (all.by_key != nullptr) {
    const any_key key = all.by_key->key_at(position);
    const auto members =
        all.spreads_keys ? std::span(std::get<any_key::tuple>(key.value)) : std::span(&key, 1);
    for (const any_key& member : members) column++->add_key(member);
  }
  rows.add_row();
  if (all.unions == nullptr && !layout.bounds && !layout.sketches) {
    column->add_key(count_for(all.by_key->estimate_at(position)));
    return;
  }

  std::optional<any_sketch> copy;
  if (all.unions == nullptr) copy = all.by_key->sketch_at(position);
  const std::optional<any_sketch>& sketch = all.unions == nullptr ? copy : (*all.unions)[position];
  column++->add_key(count_for(sketch ? sketch->estimate() : 0));
  if (layout.bounds) {
    const auto [lower, upper] = sketch ? sketch->bounds() : cardinality::interval();
    column++->add_real(lower);
    column++->add_real(upper);
  }
  if (!layout.sketches) return;
  if (!sketch) {
    column->add_key({});
    return;
  }
  const std::vector<std::byte> bytes = serialize(*sketch, cardinality::encoding::compact);
  column->add_bytes({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
}

struct stream_state {
  template <class Fill>
  static int answer(arrow_stream* stream, Fill fill) noexcept {
    try {
      fill(*static_cast<stream_state*>(stream->private_data));
      return 0;
    } catch (const std::exception&) {
      return ENOMEM;
    }
  }

  std::shared_ptr<const table> source;
  std::size_t next_batch = 0;
};

nb::capsule stream_of(const shared_table& source) {
  auto stream = std::make_unique<arrow_stream>();
  stream->get_schema = [](arrow_stream* from, arrow_schema* schema) {
    return stream_state::answer(from, [schema](const stream_state& state) {
      export_to(*schema, state.source->type, state.source);
      schema->flags = 0;
    });
  };
  stream->get_next = [](arrow_stream* from, arrow_array* array) {
    return stream_state::answer(from, [array](stream_state& state) {
      *array = {};
      if (state.next_batch < state.source->batches.size())
        state.source->batches[state.next_batch++].export_to(*array, state.source);
    });
  };
  stream->get_last_error = [](arrow_stream* /*from*/) { return "there is not enough memory"; };
  stream->release = [](arrow_stream* released) {
    delete static_cast<stream_state*>(released->private_data);
    released->release = nullptr;
  };
  stream->private_data = new stream_state{source.held};
  return {stream.release(), "arrow_array_stream", [](void* pointer) noexcept {
            const std::unique_ptr<arrow_stream> left(static_cast<arrow_stream*>(pointer));
            if (left->release != nullptr) left->release(left.get());
          }};
}

}  // namespace

shared_table table_of(const std::vector<groups>& sections, const table_layout& layout,
                      std::size_t threads) {
  const auto result = std::make_shared<table>(table{{"", "+s", "", layout.keys}, {}});
  const auto add_column = [&result](const char* name, const char* format) {
    result->type.children.push_back({name, format, "", {}});
  };
  add_column("count", "l");
  if (layout.bounds) add_column("lower", "g");
  if (layout.bounds) add_column("upper", "g");
  if (layout.sketches) add_column("sketch", "z");

  std::vector<std::pair<const groups*, std::size_t>> order;
  for (const groups& some : sections) {
    for (const std::size_t position :
         some.by_key != nullptr ? some.by_key->sorted() : std::vector<std::size_t>{0})
      order.emplace_back(&some, position);
  }
  std::vector<std::vector<array_builder>> parts((order.size() + rows_in_batch - 1) / rows_in_batch);
  const auto fill_part = [&](std::size_t part) {
    const auto rest = std::span(order).subspan(part * rows_in_batch);
    for (const auto& [some, position] : rest.first(std::min(rest.size(), rows_in_batch))) {
      if (parts[part].empty() || parts[part].back().text_bytes() > bytes_in_batch)
        parts[part].emplace_back(result->type);
      add_group(parts[part].back(), *some, position, layout);
    }
  };
  std::size_t next = 0;
  const auto next_task = [&]() -> workers::task {
    if (next == parts.size()) return nullptr;
    return [&fill_part, part = next++](std::size_t /*thread*/) { fill_part(part); };
  };
  workers(std::min(threads, parts.size())).run(next_task, [] { return true; });
  for (auto& part : parts) std::ranges::move(part, std::back_inserter(result->batches));
  return {result};
}

void define_table(nb::module_& module) {
  nb::class_<field>(module, "Field")
      .def("__init__",
           [](field* made, std::string name, std::string format, std::vector<field> children) {
             new (made) field{std::move(name), std::move(format), "", std::move(children)};
           })
      .def_rw("name", &field::name)
      .def_ro("format", &field::format)
      .def_ro("children", &field::children);

  nb::class_<shared_table>(module, "Table")
      .def("stream", stream_of)
      .def_prop_ro("fields", [](const shared_table& all) { return all.held->type.children; })
      .def("size",
           [](const shared_table& all) {
             std::size_t rows = 0;
             for (const array_builder& batch : all.held->batches) rows += batch.size();
             return rows;
           })
      .def("rows", [](const shared_table& all, std::size_t most) {
        nb::list rows;
        for (const array_builder& batch : all.held->batches) {
          for (std::size_t row = 0; row < batch.size() && rows.size() < most; ++row)
            rows.append(batch.object_at(row));
        }
        return rows;
      });
}

}  // namespace binding
