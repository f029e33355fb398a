#include <cstdint>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/adaptors/make_estimator.hpp>
#include <cardinality/io/describe.hpp>
#include <cardinality/io/serialize.hpp>

#include "column.hpp"
#include "module.hpp"
#include "objects.hpp"

namespace binding {
namespace {

using sketch = cardinality::any_estimator;

sketch make_sketch(std::string_view algorithm, std::optional<std::int64_t> size,
                   std::uint64_t seed) {
  const cardinality::default_hasher hash(seed);
  return size ? cardinality::make_estimator(algorithm, *size, hash)
              : cardinality::make_estimator(algorithm, hash);
}

sketch load_sketch(const nb::bytes& stored, std::optional<std::uint64_t> max_memory) {
  const auto bytes = span_of(stored);
  const gil_released released;
  const cardinality::default_hasher hash(cardinality::describe(bytes).hasher.seed);
  return cardinality::deserialize<sketch>(bytes, limit_of(max_memory), hash);
}

void add(sketch& target, nb::handle object) {
  if (const auto item = item_of(object, target.hash_function())) target.add_hash(item->hash);
}

void update(sketch& target, column& items) {
  const auto add_slice = [&target](const batch& slice) {
    slice.visit([&target](const auto& some) { target.add_range(some); });
  };
  while (const std::optional<batch> rows = items.next()) in_slices(add_slice, *rows);
}

/// A method that calls `call(held, arguments...)`, and lets other threads run if the sketch is
/// large.
template <class... Arguments, class Call>
auto method(Call call) {
  return [call](const sketch& held, Arguments... arguments) {
    return run_sized(held.memory_usage(), [&] { return call(held, arguments...); });
  };
}

/// The same for a call on two sketches.
template <class... Arguments, class Call>
auto method_of_two(Call call) {
  return [call](sketch& a, const sketch& b, Arguments... arguments) {
    return run_sized(a.memory_usage() + b.memory_usage(), [&] { return call(a, b, arguments...); });
  };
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
      .def("union",
           method_of_two([](const sketch& a, const sketch& b) { return set_union(a, b); }));
}

}  // namespace

void define_sketch(nb::module_& module) {
  using namespace nb::literals;
  module.def("algorithms", [] {
    nb::list names;
    for (const std::string_view name : cardinality::estimator_names()) names.append(name);
    return names;
  });
  module.def("make_sketch", make_sketch, "algorithm"_a, "precision"_a.none(), "seed"_a);
  module.def("load_sketch", load_sketch, "data"_a, "max_memory"_a.none());

  nb::class_<sketch> type(module, "Sketch");
  type.def_prop_ro("algorithm", &sketch::name)
      .def_prop_ro("precision", &sketch::size)
      .def_prop_ro("seed", [](const sketch& held) { return held.hash_function().seed(); })
      .def("add", add, "item"_a.none())
      .def("update", update, without_gil())
      .def("merge", method_of_two([](sketch& ours, const sketch& theirs) { ours.merge(theirs); }))
      .def("clear", [](sketch& held) { held.clear(); })
      .def("copy", method([](const sketch& held) { return held; }))
      .def("equals", method_of_two([](const sketch& a, const sketch& b) { return a == b; }))
      .def("mergeable", &sketch::sketch)
      .def("reduced", method<std::int64_t>(
                          [](const sketch& held, std::int64_t size) { return held.reduced(size); }))
      .def("estimate", [](const sketch& held) { return held.estimate(); })
      .def("count", [](const sketch& held) { return held.count(); })
      .def("bounds",
           [](const sketch& held, double confidence) { return ends_of(held.bounds(confidence)); })
      .def("relative_error", [](const sketch& held) { return held.relative_error(); })
      .def("memory_usage", [](const sketch& held) { return held.memory_usage(); })
      .def("to_bytes", [](const sketch& held, bool compact) {
        return bytes_of(
            run_sized(held.memory_usage(), [&] { return serialize(held, encoding_for(compact)); }));
      });
  define_overlaps(type);
}

}  // namespace binding
