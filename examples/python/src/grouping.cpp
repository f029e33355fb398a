// GROUP BY over a table: of its items, or of its stored sketches.

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "module.hpp"
#include "table.hpp"
#include "table_source.hpp"
#include "workers.hpp"

namespace binding {
namespace {

using cardinality::any_key;
using cardinality::any_sketch;
using cardinality::any_sketch_map;
using cardinality::arrow_column;

/// The rows that a thread takes at a time. Threads start only once over two tasks' worth is read.
constexpr std::size_t rows_in_task = std::size_t{1} << 16;
constexpr std::size_t sketches_in_task = std::size_t{1} << 10;

/// The groups of the rows that one thread has counted. Items with a single key column go to
/// `by_value`, which is faster, unless their key is NULL. All other groups are in `by_tuple`.
struct partial_groups {
  any_sketch_map by_value;
  any_sketch_map by_tuple;
  std::vector<std::optional<any_sketch>> unions;
};

/// A bit for each row, which is set if `holds(row)`.
template <std::predicate<std::size_t> Holds>
std::vector<std::uint8_t> bits_where(std::size_t rows, Holds holds) {
  std::vector<std::uint8_t> bits(rows / 8 + 1);
  for (std::size_t row = 0; row < rows; ++row)
    bits[row / 8] |= static_cast<std::uint8_t>((holds(row) ? 1U : 0U) << row % 8);
  return bits;
}

/// The first column of its table has the items or the sketches, and the others are the keys.
class grouping {
 public:
  /// Items go into copies of a model.
  explicit grouping(any_sketch model) : model_(std::move(model)) {}

  /// Stored sketches are united.
  explicit grouping(const cardinality::load_options& options)
      : model_(std::string(options.format == cardinality::sketch_format::own
                               ? "sparse_exaloglog"
                               : format_name(options.format))),
        loading_(options) {}

  void read(table_source& source, std::size_t threads) {
    has_keys_ = source.types().size() > 1;
    threads_ = threads;
    const any_sketch_map no_keys(loading_ ? any_sketch() : model_);
    partial_groups empty{no_keys, no_keys, {}};
    if (!has_keys_) empty.unions.push_back(loading_ ? std::nullopt : std::optional(model_));
    parts_.assign(model_.depends_on_order() ? 1 : threads, empty);

    const std::size_t most = loading_ ? sketches_in_task : rows_in_task;
    std::vector<batch> rest;
    std::uint64_t rows_read = 0;
    signal_poll poll;
    const auto next_task = [&]() -> workers::task {
      poll();
      if (rest.empty() || rest[0].size() == 0) rest = source.next().value_or(std::vector<batch>());
      if (rest.empty()) return nullptr;
      const std::size_t rows = std::min(most, rest[0].size());
      std::vector<batch> some;
      some.reserve(rest.size());
      for (batch& column : rest) some.push_back(column.take(rows));
      const std::uint64_t first_row = std::exchange(rows_read, rows_read + rows);
      return [this, columns = std::move(some), first_row](std::size_t thread) {
        add(parts_[thread], columns, first_row);
      };
    };
    workers(parts_.size()).run(next_task, [&] { return rows_read > 2 * most; });
  }

  /// An upper bound on the number of groups: a group counts once for each thread that saw it.
  [[nodiscard]] std::size_t size() const {
    std::size_t count = 0;
    for (const partial_groups& part : parts_) count += part.by_value.size() + part.by_tuple.size();
    return count;
  }

  shared_table result(std::vector<field> keys, bool bounds, bool sketches) {
    const partial_groups& all = gathered();
    const groups by_tuple{has_keys_ ? &all.by_tuple : nullptr,
                          loading_ || !has_keys_ ? &all.unions : nullptr, true};
    return table_of({{&all.by_value, nullptr, false}, by_tuple},
                    {std::move(keys), bounds, sketches}, threads_);
  }

  /// Moves out the one sketch of a table without keys.
  std::optional<any_sketch> sketch() { return std::move(gathered().unions.at(0)); }

 private:
  void add(partial_groups& to, const std::vector<batch>& columns, std::uint64_t first_row) const {
    const arrow_column& values = *columns[0].values;
    std::vector<arrow_column> members;
    for (const batch& each : std::span(columns).subspan(1)) members.push_back(*each.values);
    std::vector<std::size_t> positions{0};
    try {
      if (has_keys_ && loading_) positions = to.by_tuple.insert_keys(arrow_column(members));
      if (has_keys_ && !loading_) add_items(to, members, values);
    } catch (const cardinality::error& refusal) {
      const bool may_be_items = !loading_ && model_.format() != cardinality::sketch_format::own;
      if (may_be_items || refusal.code() != cardinality::errc::invalid_argument) throw;
      throw unfit_key(refusal, first_row);
    }
    if (!loading_) {
      // Only a table without keys has a sketch here.
      for (std::optional<any_sketch>& all : to.unions) {
        if (all) all->add_range(values);
      }
      return;
    }

    if (has_keys_) to.unions.resize(to.by_tuple.size());
    std::vector<std::optional<any_sketch>*> targets;
    targets.reserve(positions.size());
    for (const std::size_t position : positions) targets.push_back(&to.unions[position]);
    unite_serialized(targets, values, *loading_, first_row);
  }

  /// A row whose item is NULL still makes its group.
  static void add_items(partial_groups& to, std::span<const arrow_column> keys,
                        const arrow_column& items) {
    const arrow_column& first = keys[0];
    const bool is_single = keys.size() == 1;
    if (is_single) {
      to.by_value.add_range(first, items);
      if (items.may_have_nulls()) to.by_value.insert_keys(first);
      if (!first.may_have_nulls()) return;
    }
    const auto is_tuple = [&](std::size_t row) { return !is_single || first.is_null(row); };
    const auto tuples =
        is_single ? bits_where(items.size(), is_tuple) : std::vector<std::uint8_t>();
    to.by_tuple.add_range(arrow_column(keys, is_single ? tuples.data() : nullptr), items);
    if (!items.may_have_nulls()) return;
    const auto lack_item = bits_where(
        items.size(), [&](std::size_t row) { return items.is_null(row) && is_tuple(row); });
    to.by_tuple.insert_keys(arrow_column(keys, lack_item.data()));
  }

  partial_groups& gathered() {
    partial_groups& all = parts_.at(0);
    for (; parts_.size() > 1; parts_.pop_back()) {
      partial_groups& part = parts_.back();
      all.by_value.merge(part.by_value);
      if (!loading_) all.by_tuple.merge(part.by_tuple);
      for (std::size_t theirs = 0; theirs < part.unions.size(); ++theirs) {
        std::size_t ours = 0;
        if (has_keys_) {
          const any_key key = part.by_tuple.key_at(theirs);
          ours = all.by_tuple.insert_keys({&key, 1}).at(0);
          all.unions.resize(all.by_tuple.size());
        }
        gather(all.unions[ours], std::move(part.unions[theirs]));
      }
    }
    return all;
  }

  void gather(std::optional<any_sketch>& all, std::optional<any_sketch> part) const {
    if (!all) {
      all = std::move(part);
    } else if (part && loading_) {
      if (all->depends_on_order()) all = all->mergeable();
      all->unite(part->depends_on_order() ? part->mergeable() : *std::move(part));
    } else if (part) {
      all->merge(*part);
    }
  }

  any_sketch model_;
  std::optional<cardinality::load_options> loading_;
  bool has_keys_ = false;
  std::size_t threads_ = 1;
  std::vector<partial_groups> parts_;
};

/// Columns that are read side by side, and may be cut into batches at different rows.
class zipped_columns final : public table_source {
 public:
  explicit zipped_columns(std::vector<column*> all)
      : columns_(std::move(all)), rest_(columns_.size()) {}

  std::optional<std::vector<batch>> next() override {
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (rest_[i].size() == 0) rest_[i] = columns_[i]->next().value_or(batch());
    }
    const auto [shortest, longest] =
        std::ranges::minmax(rest_ | std::views::transform(&batch::size));
    if (longest == 0) return std::nullopt;
    if (shortest == 0) throw std::invalid_argument("the columns have different lengths");
    std::vector<batch> some;
    some.reserve(rest_.size());
    for (batch& each : rest_) some.push_back(each.take(shortest));
    return some;
  }

  [[nodiscard]] std::vector<field> types() const override {
    std::vector<field> all;
    all.reserve(columns_.size());
    for (const column* const each : columns_) all.push_back(each->type());
    return all;
  }

 private:
  std::vector<column*> columns_;
  std::vector<batch> rest_;
};

}  // namespace

void define_grouping(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<table_source>(module, "Source").def("types", &table_source::types);
  module.def(
      "zipped_columns",
      [](const nb::tuple& columns) -> table_source* {
        return new zipped_columns(nb::cast<std::vector<column*>>(columns));
      },
      nb::rv_policy::take_ownership, nb::keep_alive<0, 1>());

  nb::class_<cardinality::load_options>(module, "LoadOptions")
      .def(
          "__init__",
          [](cardinality::load_options* made, std::string_view format,
             std::optional<std::uint64_t> seed, std::optional<std::uint64_t> max_memory) {
            new (made) cardinality::load_options{cardinality::format_named(format), seed,
                                                 limit_of(max_memory)};
          },
          "format"_a, "seed"_a.none(), "max_memory"_a.none());

  nb::class_<grouping>(module, "Grouping")
      .def(nb::init<const any_sketch&>())
      .def(nb::init<const cardinality::load_options&>())
      .def(
          "read",
          [](grouping& all, table_source& source, std::size_t threads) {
            all.read(source, threads);
          },
          without_gil())
      .def("size", &grouping::size)
      .def("result", &grouping::result, without_gil())
      .def("sketch", &grouping::sketch, without_gil());
}

}  // namespace binding
