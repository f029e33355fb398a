#include <chrono>
#include <cstdint>
#include <optional>
#include <ratio>
#include <string>
#include <variant>

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <cardinality/dynamic.hpp>
#include <cardinality/estimators/sliding_window.hpp>
#include <cardinality/io/describe.hpp>
#include <cardinality/io/serialize.hpp>

#include "column.hpp"
#include "module.hpp"
#include "objects.hpp"

namespace binding {
namespace {

using std::chrono::microseconds;

template <class Tick>
using window_of = cardinality::sliding_window<std::chrono::sys_time<Tick>>;

/// Python gives all times and lengths as microseconds.
struct any_window {
  std::variant<window_of<std::chrono::seconds>, window_of<std::chrono::milliseconds>,
               window_of<microseconds>>
      held;
};

auto time_at(std::int64_t count) {
  return std::chrono::sys_time<microseconds>(microseconds(count));
}

template <class Window>
std::int64_t tick_of(const Window& /*window*/) {
  return microseconds(typename Window::duration(1)).count();
}

[[noreturn]] void refuse_tick() {
  throw cardinality::error(cardinality::errc::invalid_argument,
                           "in Python, a window has the system's clock, and a tick is a second, a "
                           "millisecond or a microsecond");
}

any_window make_window(std::int64_t precision, std::int64_t span, std::int64_t tick,
                       std::uint64_t seed) {
  const auto make = [=]<class Tick>(Tick /*unused*/) {
    return any_window{
        window_of<Tick>(precision, microseconds(span), cardinality::default_hasher(seed))};
  };
  if (tick == 1'000'000) return make(std::chrono::seconds());
  if (tick == 1000) return make(std::chrono::milliseconds());
  if (tick == 1) return make(microseconds());
  refuse_tick();
}

/// Tries each tick in turn. A wrong one fails on the header, so the cells are decoded only once.
any_window load_window(const nb::bytes& stored, std::optional<std::uint64_t> max_memory) {
  const auto bytes = span_of(stored);
  const gil_released released;
  const cardinality::description found = cardinality::describe(bytes);
  std::optional<any_window> loaded;
  const auto load = [&]<class Tick>(Tick /*unused*/) {
    try {
      loaded = {cardinality::deserialize<window_of<Tick>>(
          bytes, limit_of(max_memory), cardinality::default_hasher(found.hasher.seed))};
    } catch (const cardinality::error& refusal) {
      if (refusal.code() != cardinality::errc::kind_mismatch || found.name != "sliding_window")
        throw;
    }
  };
  load(std::chrono::seconds());
  if (!loaded) load(std::chrono::milliseconds());
  if (!loaded) load(microseconds());
  if (!loaded) refuse_tick();
  return *std::move(loaded);
}

/// A method that calls `call(window, arguments...)`, whatever the tick.
template <class... Arguments, class Call>
auto method(Call call) {
  return [call](any_window& any, Arguments... arguments) {
    return std::visit([&](auto& window) { return call(window, arguments...); }, any.held);
  };
}

/// A method that calls `call(window.last(length, now), arguments...)`, whatever the tick.
template <class... Arguments, class Call>
auto reading(Call call) {
  return method<std::int64_t, std::int64_t, Arguments...>(
      [call](const auto& window, std::int64_t length, std::int64_t now, Arguments... arguments) {
        return call(window.last(microseconds(length), time_at(now)), arguments...);
      });
}

void define_changes(nb::class_<any_window>& type) {
  using namespace nb::literals;
  const auto add = [](auto& window, nb::handle object, std::int64_t time) {
    if (const auto item = item_of(object, window.hash_function())) window.add(*item, time_at(time));
  };
  const auto update_at = [](auto& window, column& items, std::int64_t time) {
    const auto add_slice = [&](const batch& slice) {
      window.add_range(*slice.values, time_at(time));
    };
    while (const std::optional<batch> rows = items.next()) in_slices(add_slice, *rows);
  };
  const auto update = [](auto& window, column& items, column& times) {
    const auto add_slice = [&](const batch& some_times, const batch& some_items) {
      window.add_range(*some_items.values, *some_times.values);
    };
    side_by_side(times, "times", items, [&](const batch& some_times, const batch& some_items) {
      in_slices(add_slice, some_times, some_items);
    });
  };
  const auto merge = []<class Window>(Window& window, const any_window& other) {
    const auto* const alike = std::get_if<Window>(&other.held);
    if (alike == nullptr)
      throw cardinality::error(cardinality::errc::kind_mismatch,
                               "the windows differ in their tick");
    run_sized(alike->memory_usage(), [&] { window.merge(*alike); });
  };
  type.def("add", method<nb::handle, std::int64_t>(add), "item"_a.none(), "time"_a)
      .def("update", method<column&, std::int64_t>(update_at), without_gil())
      .def("update", method<column&, column&>(update), without_gil())
      .def("merge", method<const any_window&>(merge))
      .def("advance",
           method<std::int64_t>([](auto& window, auto now) { window.advance(time_at(now)); }))
      .def("clear", method([](auto& window) { window.clear(); }))
      .def("shrink_to_fit", method([](auto& window) { window.shrink_to_fit(); }));
}

}  // namespace

void define_window(nb::module_& module) {
  using namespace nb::literals;
  module.def("make_window", make_window);
  module.def("load_window", load_window, "data"_a, "max_memory"_a.none());

  const auto newest_tick = []<class Window>(const Window& window) -> std::optional<std::int64_t> {
    if (window.newest() == Window::time_point::min()) return std::nullopt;
    return window.newest().time_since_epoch().count();
  };
  nb::class_<any_window> type(module, "Window");
  type.def_prop_ro("precision", method([](const auto& window) { return window.precision(); }))
      .def_prop_ro("seed", method([](const auto& window) { return window.hash_function().seed(); }))
      .def_prop_ro("tick", method([](const auto& window) { return tick_of(window); }))
      .def_prop_ro("span",
                   method([](const auto& window) { return microseconds(window.span()).count(); }))
      .def("newest_tick", method(newest_tick))
      .def("copy", [](const any_window& any) { return any; })
      .def("equals", [](const any_window& a, const any_window& b) { return a.held == b.held; })
      .def("check", reading([](const auto& /*recent*/) {}))
      .def("estimate", reading([](const auto& recent) { return recent.estimate(); }))
      .def("bounds", reading<double>([](const auto& recent, double confidence) {
             return ends_of(recent.bounds(confidence));
           }))
      .def("sketch", reading([](const auto& recent) {
             return cardinality::any_sketch::load(serialize(recent.sketch()));
           }))
      .def("relative_error", method([](const auto& window) { return window.relative_error(); }))
      .def("memory_usage", method([](const auto& window) { return window.memory_usage(); }))
      .def("to_bytes", method<bool>([](const auto& window, bool compact) {
             return bytes_of(run_sized(window.memory_usage(),
                                       [&] { return serialize(window, encoding_for(compact)); }));
           }));
  define_changes(type);
}

}  // namespace binding
