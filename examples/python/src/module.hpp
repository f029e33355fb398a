#pragma once

// The parts of the module `_core`. `_core.pyi` describes what they define.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include <nanobind/nanobind.h>

#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>

namespace binding {

namespace nb = nanobind;

using without_gil = nb::call_guard<nb::gil_scoped_release>;

void define_arrow_columns(nb::module_& module);
void define_numpy_columns(nb::module_& module);
void define_object_columns(nb::module_& module);
void define_sketch(nb::module_& module);
void define_map(nb::module_& module);

/// Returns `call()`, during which other threads may run Python.
template <std::invocable Call>
auto run_without_gil(Call call) {
  const nb::gil_scoped_release released;
  return call();
}

inline std::span<const std::byte> span_of(const nb::bytes& bytes) {
  return {static_cast<const std::byte*>(bytes.data()), bytes.size()};
}

inline nb::bytes bytes_of(std::span<const std::byte> bytes) {
  return nb::bytes(bytes.data(), bytes.size());
}

inline cardinality::encoding encoding_for(bool compact) {
  return compact ? cardinality::encoding::compact : cardinality::encoding::plain;
}

inline cardinality::read_limit limit_of(std::optional<std::uint64_t> bytes) {
  return bytes ? cardinality::read_limit{*bytes} : cardinality::read_limit::none();
}

}  // namespace binding
