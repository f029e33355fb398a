// The functions of one or two sketches.

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "functions.hpp"
#include "sketches.hpp"

namespace sql {
namespace {

/// The arguments of one row.
struct operands {
  std::vector<any_sketch> sketches;
  double confidence = 0.95;
};

/// One of the functions. Its sketches may be followed by a confidence, and then by a format.
struct scalar {
  const char* name;
  std::size_t sketches;
  duckdb_type result;
  void (*evaluate)(operands&, result_row);
  // NOLINTNEXTLINE(readability-redundant-member-init): the table below may then leave it out.
  std::vector<const char*> fields{};  ///< Those of a struct, which are DOUBLEs.
  bool takes_confidence = false;
};

void count(operands& of, result_row result) { set_count(result, of.sketches[0].count()); }

void bounds(operands& of, result_row result) {
  const auto [lower, upper] = of.sketches[0].bounds(of.confidence);
  result.field(0).set(lower);
  result.field(1).set(upper);
}

void overlap(operands& of, result_row result) {
  const auto [only_a, only_b, both] = estimate_overlap(of.sketches[0], of.sketches[1]);
  result.field(0).set(only_a);
  result.field(1).set(only_b);
  result.field(2).set(both);
}

void jaccard(operands& of, result_row result) {
  result.set(cardinality::jaccard(of.sketches[0], of.sketches[1]));
}

void unite(operands& of, result_row result) {
  of.sketches[0].unite(of.sketches[1]);
  set_sketch(result, of.sketches[0]);
}

void intersection(operands& of, result_row result) {
  set_sketch(result, set_intersection(of.sketches[0], of.sketches[1]));
}

void difference(operands& of, result_row result) {
  set_sketch(result, set_difference(of.sketches[0], of.sketches[1]));
}

/// The operands of a row, or none if any is NULL.
std::optional<operands> operands_in(const scalar& function, std::span<const sketch_column> sketches,
                                    std::span<const column> options, std::size_t row) {
  if (std::ranges::any_of(options, [row](const column& each) { return each.is_null(row); }))
    return std::nullopt;
  operands found;
  if (function.takes_confidence && !options.empty()) {
    found.confidence = options[0].values<double>()[row];
    options = options.subspan(1);
  }
  const sketch_format format =
      options.empty() ? sketch_format::own : cardinality::format_named(options[0].text(row));
  for (const sketch_column& each : sketches) {
    std::optional<any_sketch> sketch;
    each.unite_into(sketch, row, format);
    if (!sketch) return std::nullopt;
    const bool needs_plain = sketches.size() > 1 && sketch->depends_on_order();  // A martingale.
    found.sketches.push_back(needs_plain ? sketch->mergeable() : *std::move(sketch));
  }
  return found;
}

void evaluate_rows(const scalar& function, std::span<const column> arguments,
                   duckdb_vector results) {
  const auto first = arguments.first(function.sketches);
  const std::vector<sketch_column> sketches(first.begin(), first.end());
  for (std::size_t row = 0; row < arguments[0].size(); ++row) {
    const result_row result{results, row};
    if (auto found = operands_in(function, sketches, arguments.subspan(first.size()), row)) {
      function.evaluate(*found, result);
      continue;
    }
    result.set_null();
    for (std::size_t i = 0; i < function.fields.size(); ++i) result.field(i).set_null();
  }
}

void call(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector results) {
  const auto& function = *static_cast<scalar*>(duckdb_scalar_function_get_extra_info(info));
  reporting_errors(
      function.name, [&] { evaluate_rows(function, arguments_in(chunk), results); },
      [info](const char* message) { duckdb_scalar_function_set_error(info, message); });
}

logical_type result_type(scalar& function) {
  if (function.result != DUCKDB_TYPE_STRUCT) return plain_type(function.result);
  const logical_type real = plain_type(DUCKDB_TYPE_DOUBLE);
  std::vector<duckdb_logical_type> types(function.fields.size(), real.get());
  return own(duckdb_create_struct_type(types.data(), function.fields.data(), types.size()),
             duckdb_destroy_logical_type);
}

/// It has an overload for each number of options.
void register_scalar(duckdb_connection connection, scalar& function) {
  std::vector<duckdb_type> parameters(function.sketches, DUCKDB_TYPE_ANY);
  if (function.takes_confidence) parameters.push_back(DUCKDB_TYPE_DOUBLE);
  parameters.push_back(DUCKDB_TYPE_VARCHAR);

  const auto overloads =
      own(duckdb_create_scalar_function_set(function.name), duckdb_destroy_scalar_function_set);
  for (std::size_t arity = function.sketches; arity <= parameters.size(); ++arity) {
    const auto made = own(duckdb_create_scalar_function(), duckdb_destroy_scalar_function);
    duckdb_scalar_function_set_name(made.get(), function.name);
    for (const duckdb_type type : std::span(parameters).first(arity))
      duckdb_scalar_function_add_parameter(made.get(), plain_type(type).get());
    duckdb_scalar_function_set_return_type(made.get(), result_type(function).get());
    duckdb_scalar_function_set_function(made.get(), call);
    duckdb_scalar_function_set_extra_info(made.get(), &function, nullptr);
    expect_accepted(duckdb_add_scalar_function_to_set(overloads.get(), made.get()), function.name);
  }
  expect_accepted(duckdb_register_scalar_function_set(connection, overloads.get()), function.name);
}

}  // namespace

void register_scalars(duckdb_connection connection) {
  static auto all = std::to_array<scalar>({
      {"sketch_count", 1, DUCKDB_TYPE_BIGINT, count},
      {"sketch_bounds", 1, DUCKDB_TYPE_STRUCT, bounds, {"lower", "upper"}, true},
      {"sketch_overlap", 2, DUCKDB_TYPE_STRUCT, overlap, {"only_a", "only_b", "both"}},
      {"sketch_jaccard", 2, DUCKDB_TYPE_DOUBLE, jaccard},
      {"sketch_union", 2, DUCKDB_TYPE_BLOB, unite},
      {"sketch_intersection", 2, DUCKDB_TYPE_BLOB, intersection},
      {"sketch_difference", 2, DUCKDB_TYPE_BLOB, difference},
  });
  for (scalar& function : all) register_scalar(connection, function);
}

}  // namespace sql
