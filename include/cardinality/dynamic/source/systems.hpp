#pragma once

// One of the two parts of `source.hpp`: other systems' sketches, as an `any_sketch` holds them.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <istream>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <cardinality/dynamic/detail/any_held.hpp>
#include <cardinality/interop/bigquery.hpp>
#include <cardinality/interop/datasketches.hpp>
#include <cardinality/interop/datasketches/union.hpp>
#include <cardinality/interop/detail/foreign_union.hpp>
#include <cardinality/interop/postgresql.hpp>
#include <cardinality/interop/redis.hpp>
#include <cardinality/interop/trino.hpp>
#include <cardinality/io/streams.hpp>

namespace cardinality::detail {

template <estimator Sketch, sketch_format Format>
class held_system final : public held_counter<held_system<Sketch, Format>, Sketch> {
  using base = typename held_system::held_counter;
  using hasher_type = typename Sketch::hasher_type;
  using pointer = any_held::pointer;

  static constexpr bool is_theta = Format == sketch_format::theta;
  static constexpr bool takes_seed = is_theta || Format == sketch_format::postgresql;

 public:
  using sketch_type = Sketch;
  static constexpr sketch_format its_format = Format;

  using base::base;
  using base::in;
  using base::make;
  using base::sketch;

  /// It refuses a seed that the system cannot have.
  static hasher_type hasher_for(std::optional<std::uint64_t> seed) {
    const hasher_type usual{};
    using word = decltype(usual.seed());
    if (!seed || *seed == usual.seed()) return usual;
    if constexpr (takes_seed) {
      if (std::in_range<word>(*seed)) return hasher_type(static_cast<word>(*seed));
      fail(errc::invalid_argument, "the seed of ", format_name(Format), " has ", 8 * sizeof(word),
           " bits");
    } else {
      fail(errc::invalid_argument, format_name(Format), " always has the seed ", usual.seed());
    }
  }

  static Sketch empty_for(const sketch_options& options) {
    const auto sized = [&options]([[maybe_unused]] const auto&... hash) {
      if constexpr (std::constructible_from<Sketch, sketch_size>) {
        if (options.error) return Sketch::for_error(*options.error, hash...);
        return Sketch(options.size.value_or(Sketch().precision()), hash...);
      } else {
        constexpr int only = Sketch::precision();
        if (!options.size.value_or(only).within(only, only) ||
            !(options.error.value_or(1) >= Sketch::relative_error())) {
          fail(errc::precision_out_of_range, format_name(Format), " always has precision ", only,
               ", for a standard error of 0.0082");
        }
        return Sketch();
      }
    };
    [[maybe_unused]] const hasher_type hash = hasher_for(options.seed);
    if constexpr (takes_seed) {
      return sized(hash);
    } else {
      return sized();
    }
  }

  [[nodiscard]] pointer reduced(sketch_size smaller) const override {
    if constexpr (reducible<Sketch>) {
      return make(sketch.reduced(smaller));
    } else {
      return base::reduced(smaller);
    }
  }

  [[nodiscard]] std::string_view name() const noexcept override { return format_name(Format); }
  [[nodiscard]] bool depends_on_order() const noexcept override {
    return Format == sketch_format::datasketches;
  }

  void add_range(const arrow_column& items) override {
    const arrow_rows& rows = access::rows(items);
    if (rows.type.layout == arrow_layout::string_views && rows.always_valid()) {
      return changed().add_range(
          std::span(static_cast<const std::string_view*>(rows.values) + rows.offset, rows.size()));
    }
    const auto add = [&](selection some) {
      add_rows(rows, some, [this](std::size_t) { return this; });
    };
    detail::for_each_selection<batch_size>(add, rows);
  }

  void add_hash(std::uint64_t hash) override { changed().add_hash(hash); }

  void add_grouped(any_held* const* sketches, const arrow_rows& items,
                   selection rows) const override {
    add_rows(items, rows,
             [sketches](std::size_t i) { return static_cast<held_system*>(sketches[i]); });
  }

  void merge(const any_held& other) override { changed().merge(in(other)); }

  void unite(const any_held& other) override {
    if (this != &other)
      union_.unite(sketch, in(other), static_cast<const held_system&>(other).union_);
  }

  [[nodiscard]] overlap overlap_with(const any_held& other) const override {
    if constexpr (is_theta) {
      return estimate_overlap(sketch, in(other));
    } else {
      return inclusion_exclusion(sketch.estimate(), other.estimate(), either(other).estimate());
    }
  }

  [[nodiscard]] overlap_intervals overlap_bounds_with(const any_held& other,
                                                      double confidence) const override {
    if constexpr (is_theta) {
      return overlap_bounds(sketch, in(other), confidence);
    } else {
      return inclusion_exclusion_bounds(sketch, in(other), either(other), confidence);
    }
  }

  [[nodiscard]] pointer part(set_operation operation, const any_held& other) const override {
    if constexpr (is_theta) {
      return make(theta_result(operation, sketch, in(other)));
    } else {
      return base::part(operation, other);
    }
  }

 private:
  /// The sketch, for changing. It resets the union's state, so the result counts as a single input.
  Sketch& changed() noexcept {
    union_ = {};
    return sketch;
  }

  [[nodiscard]] Sketch either(const any_held& other) const {
    held_system both(sketch);
    both.unite(held_system(in(other)));
    return std::move(both.sketch);
  }

  /// Each system has its own rule for each type of item.
  template <std::invocable<std::size_t> HeldAt>
  static void add_rows(const arrow_rows& items, selection rows, HeldAt held_at) {
    items.visit([&]<class Read>([[maybe_unused]] Read read) {
      if constexpr (foreign_item<value_read_by<Read>, hasher_type>) {
        for (std::size_t i = 0; i < rows.size(); ++i) held_at(i)->changed().add(read(rows[i]));
      } else {
        fail(errc::invalid_argument, format_name(Format), " cannot count a column of ",
             items.type_name());
      }
    });
  }

  union_rule<Sketch> union_;
};

/// Returns `call(std::type_identity<Held>())` for the `held_system` of a format that is not ours.
template <class Call>
auto with_system(sketch_format format, Call call) {
  const auto as = [&call]<class Sketch, sketch_format Format>() {
    return call(std::type_identity<held_system<Sketch, Format>>());
  };
  switch (format) {
    case sketch_format::redis: return as.template operator()<redis::sketch, sketch_format::redis>();
    case sketch_format::postgresql:
      return as.template operator()<postgresql::sketch, sketch_format::postgresql>();
    case sketch_format::datasketches:
      return as.template operator()<datasketches::hll, sketch_format::datasketches>();
    case sketch_format::theta:
      return as.template operator()<datasketches::theta, sketch_format::theta>();
    case sketch_format::bigquery:
      return as.template operator()<bigquery::sketch, sketch_format::bigquery>();
    case sketch_format::trino: return as.template operator()<trino::sketch, sketch_format::trino>();
    case sketch_format::own: break;
  }
  fail(errc::invalid_argument, "there is no such format");
}

// NOLINTBEGIN(misc-definitions-in-headers): they are inline, or else in one file.

CARDINALITY_DETAIL_DYNAMIC any_held::pointer make_system(sketch_format format,
                                                         const sketch_options& options) {
  return with_system(format, [&options]<class Held>(std::type_identity<Held>) {
    return Held::make(Held::empty_for(options));
  });
}

CARDINALITY_DETAIL_DYNAMIC fault load_system(std::span<const std::byte> bytes,
                                             const load_options& options,
                                             any_held::pointer& loaded) {
  return with_system(options.format, [&]<class Held>(std::type_identity<Held>) {
    return Held::load(bytes, options.limit, Held::hasher_for(options.seed), loaded);
  });
}

CARDINALITY_DETAIL_DYNAMIC fault read_system(std::istream& stream, const load_options& options,
                                             std::vector<std::byte>& bytes) {
  return with_system(options.format, [&]<class Held>(std::type_identity<Held>) {
    return read_next_sketch<typename Held::sketch_type>(stream, options.limit,
                                                        Held::hasher_for(options.seed), bytes);
  });
}

// NOLINTEND(misc-definitions-in-headers)

}  // namespace cardinality::detail
