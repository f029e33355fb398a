#include "module.hpp"

#include <nanobind/stl/string_view.h>

#include <cardinality/error.hpp>
#include <cardinality/instruction_set.hpp>
#include <cardinality/version.hpp>

#include "column.hpp"

NB_MODULE(_core, module) {
  using namespace binding;
  nb::set_leak_warnings(false);  // A daemon thread may well hold a sketch when Python ends.
  module.attr("version") = cardinality::version;
  module.def("instruction_set", [] { return cardinality::active_instruction_set(); });

  const nb::exception<cardinality::error> error(module, "Error", PyExc_ValueError);
  error.attr("__doc__") = "A refusal by the library, such as of damaged bytes. It names the cause.";

  nb::class_<column>(module, "Column")
      .def("type", &column::type)
      .def("is_whole", &column::is_whole, without_gil())
      .def(
          "is_short",
          [](column& rows) { return rows.is_whole() && rows.next_size() <= rows_in_slice; },
          without_gil());
  define_table(module);
  define_grouping(module);
  define_arrow_columns(module);
  define_numpy_columns(module);
  define_object_columns(module);
  define_sketch(module);
  define_map(module);
  define_window(module);
}
