#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>

#include <cardinality/dynamic.hpp>
#include <cardinality/interop/text.hpp>

#include "column.hpp"
#include "module.hpp"
#include "objects.hpp"

namespace binding {
namespace {

using sketch = cardinality::any_sketch;

sketch make_sketch(std::string_view algorithm, std::optional<std::int64_t> size,
                   std::optional<std::uint64_t> seed) {
  return sketch(algorithm, {.size = size, .seed = seed});
}

sketch load_sketch(const nb::bytes& stored, const cardinality::load_options& options) {
  const auto bytes = span_of(stored);
  const gil_released released;
  try {
    return sketch::load(bytes, options);
  } catch (const cardinality::error& refusal) {
    const auto other = other_format_of(bytes, options.format);
    if (!other) throw;
    throw cardinality::error(cardinality::errc::kind_mismatch,
                             "these are not the bytes of " +
                                 std::string(format_name(options.format)) + ", and format='" +
                                 std::string(format_name(*other)) + "' would read them");
  }
}

void add(sketch& target, nb::handle object) {
  with_item(object, target, [&target](const auto& item) { target.add(item); });
}

void update(sketch& target, column& items) {
  const auto add_slice = [&target](const batch& slice) { target.add_range(*slice.values); };
  while (const std::optional<batch> rows = items.next()) in_slices(add_slice, *rows);
}

/// A method that calls `call(held, arguments...)`, and lets other threads run if the sketch is
/// large.
template <class... Arguments, class Call>
auto sized_method(Call call) {
  return [call](const sketch& held, Arguments... arguments) {
    return run_sized(held.memory_usage(), [&] { return call(held, arguments...); });
  };
}

/// As `sized_method`, for a call on two sketches.
template <class... Arguments, class Call>
auto method_of_two(Call call) {
  return [call](sketch& a, const sketch& b, Arguments... arguments) {
    return run_sized(a.memory_usage() + b.memory_usage(), [&] { return call(a, b, arguments...); });
  };
}

nb::list list_of(std::span<const std::string_view> names) {
  nb::list all;
  for (const std::string_view name : names) all.append(name);
  return all;
}

void define_overlaps(nb::class_<sketch>& type) {
  const auto overlap = [](const sketch& a, const sketch& b) {
    const auto [only_a, only_b, both] = estimate_overlap(a, b);
    return std::tuple(only_a, only_b, both);
  };
  const auto part_bounds = [](const sketch& a, const sketch& b, double confidence) {
    const auto [only_a, only_b, both, either] = overlap_bounds(a, b, confidence);
    return std::tuple(ends_of(only_a), ends_of(only_b), ends_of(both), ends_of(either));
  };
  type.def("overlap", method_of_two(overlap))
      .def("overlap_bounds", method_of_two<double>(part_bounds))
      .def("jaccard", method_of_two([](const sketch& a, const sketch& b) { return jaccard(a, b); }))
      .def("jaccard_bounds",
           method_of_two<double>([](const sketch& a, const sketch& b, double confidence) {
             return ends_of(jaccard_bounds(a, b, confidence));
           }))
      .def("containment",
           method_of_two([](const sketch& a, const sketch& b) { return containment(a, b); }))
      .def("containment_bounds",
           method_of_two<double>([](const sketch& a, const sketch& b, double confidence) {
             return ends_of(containment_bounds(a, b, confidence));
           }))
      .def("union", method_of_two([](sketch a, const sketch& b) {
             a.unite(b);
             return a;
           }))
      .def("intersection",
           method_of_two([](const sketch& a, const sketch& b) { return set_intersection(a, b); }))
      .def("difference",
           method_of_two([](const sketch& a, const sketch& b) { return set_difference(a, b); }));
}

}  // namespace

void define_sketch(nb::module_& module) {
  using namespace nb::literals;
  module.def("algorithms", [] { return list_of(cardinality::algorithm_names()); });
  module.def("formats", [] { return list_of(cardinality::format_names); });
  module.def("make_sketch", make_sketch, "algorithm"_a, "precision"_a.none(), "seed"_a.none());
  module.def("load_sketch", load_sketch);
  module.def("from_cell",
             [](std::string_view text) { return bytes_of(cardinality::from_cell(text)); });

  nb::class_<sketch> type(module, "Sketch");
  type.def_prop_ro("algorithm", &sketch::name)
      .def_prop_ro("precision", &sketch::size)
      .def_prop_ro("seed", &sketch::seed)
      .def_prop_ro("format", [](const sketch& held) { return format_name(held.format()); })
      .def_prop_ro("depends_on_order", &sketch::depends_on_order)
      .def("add", add, "item"_a.none())
      .def("update", update, without_gil())
      .def("merge", method_of_two([](sketch& ours, const sketch& theirs) { ours.merge(theirs); }))
      .def("emptied", &sketch::emptied)
      .def("copy", sized_method([](const sketch& held) { return held; }))
      .def("equals", method_of_two([](const sketch& a, const sketch& b) { return a == b; }))
      .def("mergeable", &sketch::mergeable)
      .def("reduced", sized_method<std::int64_t>(
                          [](const sketch& held, std::int64_t size) { return held.reduced(size); }))
      .def("estimate", &sketch::estimate)
      .def("count", &sketch::count)
      .def("bounds",
           [](const sketch& held, double confidence) { return ends_of(held.bounds(confidence)); })
      .def("relative_error", &sketch::relative_error)
      .def("memory_usage", &sketch::memory_usage)
      .def("to_bytes", [](const sketch& held, bool compact) {
        return bytes_of(
            run_sized(held.memory_usage(), [&] { return serialize(held, encoding_for(compact)); }));
      });
  define_overlaps(type);
}

}  // namespace binding
