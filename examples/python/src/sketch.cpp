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
  while (const std::optional<batch> rows = items.next())
    rows->visit([&target](const auto& some) { target.add_range(some); });
}

void define_overlaps(nb::class_<sketch>& type) {
  type.def("overlap",
           [](const sketch& a, const sketch& b) {
             const auto [only_a, only_b, both] = estimate_overlap(a, b);
             return std::tuple(only_a, only_b, both);
           })
      .def("overlap_bounds",
           [](const sketch& a, const sketch& b, double confidence) {
             const auto [only_a, only_b, both, either] = overlap_bounds(a, b, confidence);
             return std::tuple(ends_of(only_a), ends_of(only_b), ends_of(both), ends_of(either));
           })
      .def("jaccard", [](const sketch& a, const sketch& b) { return jaccard(a, b); })
      .def("jaccard_bounds",
           [](const sketch& a, const sketch& b, double confidence) {
             return ends_of(jaccard_bounds(a, b, confidence));
           })
      .def("containment", [](const sketch& a, const sketch& b) { return containment(a, b); })
      .def("containment_bounds",
           [](const sketch& a, const sketch& b, double confidence) {
             return ends_of(containment_bounds(a, b, confidence));
           })
      .def("union", [](const sketch& a, const sketch& b) { return set_union(a, b); });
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
      .def("merge", [](sketch& ours, const sketch& theirs) { ours.merge(theirs); })
      .def("clear", [](sketch& held) { held.clear(); })
      .def("copy", [](const sketch& held) { return held; })
      .def("equals", [](const sketch& a, const sketch& b) { return a == b; })
      .def("mergeable", &sketch::sketch)
      .def("reduced", [](const sketch& held, std::int64_t size) { return held.reduced(size); })
      .def("estimate", [](const sketch& held) { return held.estimate(); })
      .def("count", [](const sketch& held) { return held.count(); })
      .def("bounds",
           [](const sketch& held, double confidence) { return ends_of(held.bounds(confidence)); })
      .def("relative_error", [](const sketch& held) { return held.relative_error(); })
      .def("memory_usage", [](const sketch& held) { return held.memory_usage(); })
      .def("to_bytes", [](const sketch& held, bool compact) {
        return bytes_of(serialize(held, encoding_for(compact)));
      });
  define_overlaps(type);
}

}  // namespace binding
