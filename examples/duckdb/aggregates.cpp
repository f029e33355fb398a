// sketch_count_distinct, sketch_agg and sketch_union_agg.

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/columns/add_grouped.hpp>
#include <cardinality/estimators/exaloglog.hpp>
#include <cardinality/estimators/sparse.hpp>

#include "functions.hpp"
#include "items.hpp"
#include "sketches.hpp"

namespace sql {
namespace {

/// What the arguments after the first ask for.
struct settings {
  const std::string_view* name = nullptr;  ///< An algorithm or a format, in the library's lists.
  std::optional<std::int64_t> size;

  bool operator==(const settings&) const = default;

  [[nodiscard]] std::string text() const {
    const std::string quoted = name != nullptr ? "'" + std::string(*name) + "'" : "";
    return size ? quoted + (quoted.empty() ? "" : ", ") + std::to_string(*size) : quoted;
  }
};

/// DuckDB hands over every argument as a column, so each group checks that they stay the same.
[[noreturn]] void refuse_change(const settings& from, const settings& to) {
  throw std::invalid_argument("an argument changes between the rows of a group, from " +
                              from.text() + " to " + to.text());
}

/// The library's own copy of a format's name.
const std::string_view* known_format(sketch_format format) {
  return &cardinality::format_names.at(static_cast<std::size_t>(format));
}

template <class State>
State& state_at(duckdb_aggregate_state address) {
  return *reinterpret_cast<State*>(address);
}

/// Some rows of a chunk that have the same settings. The first is not NULL.
template <class State>
struct run {
  std::size_t first;
  std::span<const duckdb_aggregate_state> addresses;  ///< That of each row's state.
  settings wanted;

  [[nodiscard]] std::size_t size() const noexcept { return addresses.size(); }
  [[nodiscard]] State& state(std::size_t i) const { return state_at<State>(addresses[i]); }

  [[nodiscard]] bool has_one_state() const {
    const auto all = std::as_bytes(addresses);
    const auto later = std::as_bytes(addresses.subspan(1));
    return std::memcmp(all.data(), later.data(), later.size()) == 0;
  }
};

// Each aggregate is the state of one group. DuckDB may move it as raw bytes, so nothing points into
// it. `combine` leaves its source as it is, since a window uses that again.

/// It needs no choice of kind, so the sketch lies in DuckDB's own row.
class count_distinct {
 public:
  static constexpr const char* name = "sketch_count_distinct";
  static constexpr std::array options{DUCKDB_TYPE_BIGINT};
  static constexpr duckdb_type result_type = DUCKDB_TYPE_BIGINT;
  using input = item_column;

  static void update(const item_column& values, const run<count_distinct>& rows) {
    const auto items = values.items().slice(rows.first, rows.size());
    const bool has_one_state = rows.has_one_state();
    if (const auto precision = rows.wanted.size) {
      for (std::size_t i = 0; i < (has_one_state ? 1 : rows.size()); ++i) {
        if (!items.is_null(i)) rows.state(i).expect(*precision);
      }
    }
    const auto sketch_at = [](duckdb_aggregate_state address) {
      return &state_at<count_distinct>(address).sketch_;
    };
    has_one_state ? rows.state(0).sketch_.add_range(items)
                  : add_grouped(rows.addresses | std::views::transform(sketch_at), items);
  }

  void combine(const count_distinct& source) {
    if (source.sketch_.empty()) return;
    expect(source.sketch_.precision());
    sketch_.merge(source.sketch_);
  }

  void finalize(result_row result) const { set_count(result, sketch_.count()); }

 private:
  using sketch = cardinality::sparse<cardinality::exaloglog<>>;

  void expect(std::int64_t precision) {
    if (precision == sketch_.precision()) return;
    if (!sketch_.empty()) refuse_change({.size = sketch_.precision()}, {.size = precision});
    sketch_ = sketch(precision);
  }

  sketch sketch_{11};
};

/// What the two aggregates that give a sketch have in common.
class sketch_state {
 public:
  static constexpr duckdb_type result_type = DUCKDB_TYPE_BLOB;

  void finalize(result_row result) const {
    sketch ? set_sketch(result, *sketch) : result.set_null();
  }

 protected:
  void expect(const settings& wanted) {
    if (!sketch) made_with_ = wanted;
    if (made_with_ != wanted) refuse_change(made_with_, wanted);
  }

  void combine_by(void (any_sketch::*unite)(const any_sketch&), const sketch_state& source) {
    if (!source.sketch) return;
    expect(source.made_with_);
    if (!sketch) {
      sketch = source.sketch;
      return;
    }
    // The estimate of a martingale does not survive a union, but its registers do.
    any_sketch& ours = *sketch;
    const any_sketch& theirs = *source.sketch;
    if (ours.depends_on_order()) ours = ours.mergeable();
    theirs.depends_on_order() ? (ours.*unite)(theirs.mergeable()) : (ours.*unite)(theirs);
  }

  std::optional<any_sketch> sketch;  ///< There is none before the first row that is not NULL.

 private:
  settings made_with_;
};

class sketch_of_items : public sketch_state {
 public:
  static constexpr const char* name = "sketch_agg";
  static constexpr std::array options{DUCKDB_TYPE_VARCHAR, DUCKDB_TYPE_BIGINT};
  using input = item_column;

  /// The library's own copy of the name. It refuses one that is no algorithm.
  static const std::string_view* known_name(std::string_view algorithm) {
    const std::span ours = cardinality::algorithm_names();
    const auto found = std::ranges::find(ours, algorithm);
    if (found != ours.end()) return &*found;
    return known_format(any_sketch(algorithm).format());
  }

  static void update(const item_column& values, const run<sketch_of_items>& rows) {
    const auto items = values.items().slice(rows.first, rows.size());
    std::optional<any_sketch> model;
    const auto sketch_at = [&](std::size_t i) -> any_sketch* {
      sketch_of_items& group = rows.state(i);
      group.expect(rows.wanted);
      if (group.sketch) return &*group.sketch;
      if (!model) model = empty_sketch(rows.wanted);
      return &group.sketch.emplace(*model);
    };
    if (rows.has_one_state()) {
      sketch_at(0)->add_range(items);
      return;
    }
    std::vector<any_sketch*> sketches(rows.size());
    const bool has_nulls = items.may_have_nulls();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!has_nulls || !items.is_null(i)) sketches[i] = sketch_at(i);
    }
    add_grouped(sketches, items);
  }

  void combine(const sketch_of_items& source) { combine_by(&any_sketch::merge, source); }

 private:
  static any_sketch empty_sketch(const settings& wanted) {
    any_sketch made;  // The recommended kind has precision 11 even by its name, as in Python.
    if (wanted.name != nullptr && (wanted.size || *wanted.name != made.name()))
      made = any_sketch(*wanted.name, {.size = wanted.size});
    check_size(made);
    return made;
  }
};

class union_of_sketches : public sketch_state {
 public:
  static constexpr const char* name = "sketch_union_agg";
  static constexpr std::array options{DUCKDB_TYPE_VARCHAR};
  using input = sketch_column;

  /// The library's own copy of the name. It refuses one that is no format.
  static const std::string_view* known_name(std::string_view format) {
    return known_format(cardinality::format_named(format));
  }

  static void update(const sketch_column& values, const run<union_of_sketches>& rows) {
    const std::string_view* const named = rows.wanted.name;
    const auto format = named != nullptr ? cardinality::format_named(*named) : sketch_format::own;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (values.is_null(rows.first + i)) continue;
      rows.state(i).expect(rows.wanted);
      values.unite_into(rows.state(i).sketch, rows.first + i, format);
    }
  }

  void combine(const union_of_sketches& source) { combine_by(&any_sketch::unite, source); }
};

template <class State>
concept aggregate = alignof(State) <= 8 && requires(State state, result_row result) {
  state.combine(state);
  state.finalize(result);
};

/// The first row after `first` that is NULL or has other bytes, or else `end`.
template <class Value>
std::size_t end_of_run(const column& option, std::size_t first, std::size_t end) {
  const Value* const values = option.values<Value>().data();
  std::size_t row = first + 1;
  while (row < end && !option.is_null(row) &&
         std::memcmp(values + first, values + row, sizeof(Value)) == 0) {
    ++row;
  }
  return row;
}

std::atomic<std::int64_t> states_alive = 0;

/// The calls by which DuckDB runs an aggregate.
template <aggregate State>
struct callbacks {
  template <std::invocable Work>
  static void attempt(duckdb_function_info info, Work work) noexcept {
    reporting_errors(State::name, work, [info](const char* message) {
      duckdb_aggregate_function_set_error(info, message);
    });
  }

  static idx_t state_size(duckdb_function_info /*info*/) { return sizeof(State); }

  static void initialize(duckdb_function_info /*info*/, duckdb_aggregate_state address) {
    std::construct_at(reinterpret_cast<State*>(address));
    states_alive.fetch_add(1, std::memory_order_relaxed);
  }

  static void destroy(duckdb_aggregate_state* states, idx_t count) {
    for (idx_t i = 0; i < count; ++i) std::destroy_at(&state_at<State>(states[i]));
    states_alive.fetch_sub(static_cast<std::int64_t>(count), std::memory_order_relaxed);
  }

  /// The run that starts at this row. It is nearly always the whole chunk.
  static run<State> run_from(std::size_t first, std::span<const column> arguments,
                             const duckdb_aggregate_state* states) {
    std::size_t end = arguments[0].size();
    settings wanted;
    for (std::size_t i = 1; i < arguments.size(); ++i) {
      const column& option = arguments[i];
      if (option.is_null(first))
        throw std::invalid_argument("argument " + std::to_string(i + 1) + " is NULL");
      if (State::options.at(i - 1) == DUCKDB_TYPE_BIGINT) {
        wanted.size = option.values<std::int64_t>()[first];
        end = end_of_run<std::int64_t>(option, first, end);
      } else if constexpr (requires { State::known_name(""); }) {
        wanted.name = State::known_name(option.text(first));
        end = end_of_run<std::array<std::byte, sizeof(duckdb_string_t)>>(option, first, end);
      }
    }
    return {first, {states + first, end - first}, wanted};
  }

  static void update(duckdb_function_info info, duckdb_data_chunk chunk,
                     duckdb_aggregate_state* states) {
    attempt(info, [&] {
      const std::vector<column> arguments = arguments_in(chunk);
      const typename State::input values(arguments[0]);
      for (std::size_t first = 0; first < arguments[0].size();) {
        if (arguments[0].is_null(first)) {
          ++first;
        } else {
          const run<State> rows = run_from(first, arguments, states);
          State::update(values, rows);
          first += rows.size();
        }
      }
    });
  }

  static void combine(duckdb_function_info info, duckdb_aggregate_state* sources,
                      duckdb_aggregate_state* targets, idx_t count) {
    attempt(info, [&] {
      for (idx_t i = 0; i < count; ++i)
        state_at<State>(targets[i]).combine(state_at<State>(sources[i]));
    });
  }

  static void finalize(duckdb_function_info info, duckdb_aggregate_state* states,
                       duckdb_vector results, idx_t count, idx_t offset) {
    attempt(info, [&] {
      for (idx_t i = 0; i < count; ++i) state_at<State>(states[i]).finalize({results, offset + i});
    });
  }
};

/// It has an overload for each number of options.
template <aggregate State>
void register_aggregate(duckdb_connection connection) {
  using calls = callbacks<State>;
  const auto overloads =
      own(duckdb_create_aggregate_function_set(State::name), duckdb_destroy_aggregate_function_set);
  for (std::size_t count = 0; count <= State::options.size(); ++count) {
    const auto made = own(duckdb_create_aggregate_function(), duckdb_destroy_aggregate_function);
    duckdb_aggregate_function_set_name(made.get(), State::name);
    duckdb_aggregate_function_add_parameter(made.get(), plain_type(DUCKDB_TYPE_ANY).get());
    for (const duckdb_type type : std::span(State::options).first(count))
      duckdb_aggregate_function_add_parameter(made.get(), plain_type(type).get());
    duckdb_aggregate_function_set_return_type(made.get(), plain_type(State::result_type).get());
    duckdb_aggregate_function_set_functions(made.get(), calls::state_size, calls::initialize,
                                            calls::update, calls::combine, calls::finalize);
    duckdb_aggregate_function_set_destructor(made.get(), calls::destroy);
    duckdb_aggregate_function_set_special_handling(made.get());  // A count of NULLs is 0.
    expect_accepted(duckdb_add_aggregate_function_to_set(overloads.get(), made.get()), State::name);
  }
  expect_accepted(duckdb_register_aggregate_function_set(connection, overloads.get()), State::name);
}

}  // namespace

void register_aggregates(duckdb_connection connection) {
  register_aggregate<count_distinct>(connection);
  register_aggregate<sketch_of_items>(connection);
  register_aggregate<union_of_sketches>(connection);
}

std::int64_t live_states() noexcept { return states_alive; }

}  // namespace sql
