#pragma once

// The parts of the module `_core`. `_core.pyi` describes what they define.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include <nanobind/nanobind.h>

#include <cardinality/concepts.hpp>
#include <cardinality/error.hpp>
#include <cardinality/io/encoding.hpp>
#include <cardinality/io/read_limit.hpp>

#include "gil.hpp"

namespace binding {

namespace nb = nanobind;

void define_arrow_columns(nb::module_& module);
void define_numpy_columns(nb::module_& module);
void define_object_columns(nb::module_& module);
void define_sketch(nb::module_& module);
void define_map(nb::module_& module);
void define_table(nb::module_& module);
void define_grouping(nb::module_& module);
void define_window(nb::module_& module);

inline std::span<const std::byte> span_of(const nb::bytes& bytes) {
  return {static_cast<const std::byte*>(bytes.data()), bytes.size()};
}

inline nb::bytes bytes_of(std::span<const std::byte> bytes) {
  return nb::bytes(bytes.data(), bytes.size());
}

inline std::pair<double, double> ends_of(cardinality::interval range) {
  return {range.lower, range.upper};
}

/// The OverflowError for a key that a map cannot hold. The library numbers rows within a batch, so
/// the message adds `first_row`, where the batch starts.
inline std::overflow_error unfit_key(const cardinality::error& refusal, std::uint64_t first_row) {
  const std::string start = ", in the batch that starts at row " + std::to_string(first_row);
  return std::overflow_error(refusal.what() + (first_row == 0 ? "" : start));
}

inline cardinality::encoding encoding_for(bool compact) {
  return compact ? cardinality::encoding::compact : cardinality::encoding::plain;
}

inline cardinality::read_limit limit_of(std::optional<std::uint64_t> bytes) {
  return bytes ? cardinality::read_limit{*bytes} : cardinality::read_limit::none();
}

}  // namespace binding
