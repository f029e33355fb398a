#pragma once

// An `any_estimator` is stored as the sketch that it holds.

#include <cstddef>
#include <optional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>

#include <cardinality/adaptors/any_estimator.hpp>
#include <cardinality/io/detail/own_format.hpp>

namespace cardinality::detail {

template <portable_hasher Hasher>
struct format<basic_any_estimator<Hasher>> {
  using any = basic_any_estimator<Hasher>;

  template <encoding_choice How>
  static std::size_t size(const any& sketch, How how) {
    return access::read(
        sketch, [how]<class Held>(const Held& held) { return format<Held>::size(held, how); });
  }

  template <encoding_choice How>
  static std::size_t write(std::span<std::byte> room, const any& sketch, How how) {
    return access::read(
        sketch, [=]<class Held>(const Held& held) { return format<Held>::write(room, held, how); });
  }

  static fault read(std::span<const std::byte> bytes, memory_budget budget,
                    std::optional<any>& result, const Hasher& hash) {
    stored_sketch stored;
    if (auto refusal = read_only_frame(bytes, stored)) return refusal;
    return load(stored, budget, result, hash);
  }

  static fault load(const stored_sketch& stored, memory_budget budget, std::optional<any>& result,
                    const Hasher& hash) {
    return for_kind_of(stored, [&]<class Held>(std::type_identity<Held>) {
      if (auto refusal = format<Held>::admit(stored, budget, hash)) return refusal;
      result = any(format<Held>::empty_for(stored, hash));
      return format<Held>::fill(*result->template get_if<Held>(), stored);
    });
  }

  static fault validate(const stored_sketch& stored, memory_budget budget, const Hasher& hash) {
    return for_kind_of(stored, [&]<class Held>(std::type_identity<Held>) {
      return format<Held>::validate(stored, budget, hash);
    });
  }

  static std::tuple<> options_of(const any& /*sketch*/) noexcept { return {}; }

  static fault merge(any& sketch, std::span<const std::byte> bytes, memory_budget budget) {
    return access::write(sketch, [=]<class Held>(Held& held) {
      if constexpr (estimator<Held>) {
        return format<Held>::merge(held, bytes, budget);
      } else {
        return fault(unmergeable(Held::name()));
      }
    });
  }

 private:
  template <class Call>
  static fault for_kind_of(const stored_sketch& stored, Call call) {
    fault refusal;
    const bool known = every_sketch<Hasher>::any([&]<class Held>(std::type_identity<Held> type) {
      if (Held::name() == stored.header.name) refusal = call(type);
      return Held::name() == stored.header.name;
    });
    return known ? refusal : kind_mismatch("an estimator", stored.header.name);
  }
};

}  // namespace cardinality::detail
