#pragma once

#include <string>
#include <string_view>
#include <type_traits>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/detail/fault.hpp>

namespace cardinality {
namespace detail {

/// `make(std::type_identity<Sketch>())` for the sketch of this name.
template <hasher Hasher, class Make>
basic_any_estimator<Hasher> make_named(std::string_view name, Make make) {
  basic_any_estimator<Hasher> made;
  const bool known = every_sketch<Hasher>::any([&]<class Sketch>(std::type_identity<Sketch> type) {
    if (Sketch::name() == name) made = make(type);
    return Sketch::name() == name;
  });
  if (known) return made;
  std::string choices;
  for (const std::string_view each : estimator_names()) {
    choices.append(choices.empty() ? "" : ", ").append(each);
  }
  fail(errc::invalid_argument, "no estimator is named \"", name, "\"; there are ", choices);
}

}  // namespace detail

/// An empty estimator of the kind `name`, such as "hyperloglog". `size` is its precision, k or bit
/// count. It refuses an unknown name.
template <hasher Hasher = default_hasher>
[[nodiscard]] basic_any_estimator<Hasher> make_estimator(std::string_view name, sketch_size size,
                                                         const Hasher& hash = Hasher()) {
  return detail::make_named<Hasher>(
      name, [&]<class Sketch>(std::type_identity<Sketch>) { return Sketch(size, hash); });
}

/// An empty estimator of the kind `name`, with its default size.
template <hasher Hasher = default_hasher>
[[nodiscard]] basic_any_estimator<Hasher> make_estimator(std::string_view name,
                                                         const Hasher& hash = Hasher()) {
  return make_estimator(name,
                        detail::make_named<default_hasher>(
                            name, []<class Sketch>(std::type_identity<Sketch>) { return Sketch(); })
                            .size(),
                        hash);
}

/// The smallest estimator of the kind `name` whose standard error is `error` or less. It refuses
/// "linear_counting", whose error depends on the count.
template <hasher Hasher = default_hasher>
[[nodiscard]] basic_any_estimator<Hasher> make_estimator_for_error(std::string_view name,
                                                                   double error,
                                                                   const Hasher& hash = Hasher()) {
  return detail::make_named<Hasher>(name, [&]<class Sketch>(std::type_identity<Sketch>) -> Sketch {
    if constexpr (detail::sized_by_error<Sketch>) {
      return Sketch::for_error(error, hash);
    } else {
      detail::fail(errc::invalid_argument, "the error of ", name,
                   " depends on the count, so give it a size instead");
    }
  });
}

}  // namespace cardinality
