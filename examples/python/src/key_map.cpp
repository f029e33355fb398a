#include "key_map.hpp"

#include <concepts>
#include <limits>
#include <optional>
#include <stdexcept>
#include <type_traits>

#include <cardinality/collections/sketch_map.hpp>
#include <cardinality/io/serialize.hpp>

#include "module.hpp"

namespace binding {
namespace {

using cardinality::any_estimator;
using cardinality::arrow_column;

/// Whether the type holds the key of each row that counts, if keys are integers. The library
/// follows C++, where -1 may stand for an unsigned key. In Python that would make one key of two.
template <std::integral Key>
bool holds_all(const arrow_column& keys, const batch& items) {
  const auto& rows = cardinality::detail::access::rows(keys);
  bool holds = true;
  rows.visit([&]<class Read>([[maybe_unused]] Read read) {
    using number = std::invoke_result_t<Read, std::size_t>;
    if constexpr (std::integral<number> && !std::same_as<number, bool>) {
      using limits = std::numeric_limits<number>;
      if (std::in_range<Key>(limits::min()) && std::in_range<Key>(limits::max())) return;
      for (std::size_t row = 0; row < rows.size() && holds; ++row)
        holds = !rows.is_valid(row) || std::in_range<Key>(read(row)) || items.is_null(row);
    }
  });
  return holds;
}

template <cardinality::estimator Estimator>
const Estimator& held_as(const any_estimator& any) {
  if constexpr (std::same_as<Estimator, any_estimator>) {
    return any;  // NOLINT(bugprone-return-const-ref-from-parameter): as with std::get.
  } else {
    return *any.get_if<Estimator>();
  }
}

template <cardinality::map_key Key, cardinality::estimator Estimator>
class map_of final : public key_map {
 public:
  map_of(std::string_view type, const any_estimator& empty, std::span<const std::byte> stored,
         cardinality::read_limit limit)
      : key_map(type, empty), map_(held_as<Estimator>(empty)) {
    if (!stored.empty()) merge_serialized(map_, stored, limit);
  }

  void add(const any_key& key, cardinality::hashed_item item) override {
    map_.add(checked(key), item);
  }

  void add_range(const batch& keys, const batch& items) override {
    const arrow_column& key_column = *keys.values;
    if constexpr (std::integral<Key>) {
      if (!holds_all<Key>(key_column, items)) refuse_key();
    }
    const auto add_slice = [this](const batch& some_keys, const batch& some_items) {
      some_items.visit([&](const auto& some) { map_.add_range(*some_keys.values, some); });
    };
    in_slices(add_slice, keys, items);
  }

  void merge(const any_key& key, const any_estimator& sketch) override {
    any_estimator alike = model;
    alike.merge(sketch);
    map_.merge(checked(key), held_as<Estimator>(alike));
  }

  void merge(const key_map& other) override { map_.merge(dynamic_cast<const map_of&>(other).map_); }
  [[nodiscard]] bool equals(const key_map& other) const override {
    return map_ == dynamic_cast<const map_of&>(other).map_;
  }

  [[nodiscard]] double estimate(const any_key& key) const override {
    const auto own = converted(key);
    return own ? map_.estimate(*own) : 0;
  }
  [[nodiscard]] any_estimator sketch(const any_key& key) const override {
    const auto own = converted(key);
    return own ? any_estimator(map_.sketch(*own)) : model;
  }
  bool erase(const any_key& key) override {
    const auto own = converted(key);
    return own && map_.erase(*own) > 0;
  }

  [[nodiscard]] any_estimator total() const override { return map_.total(); }
  [[nodiscard]] std::vector<std::pair<any_key, double>> top(std::size_t most) const override {
    using widened = std::conditional_t<std::integral<Key> && sizeof(Key) < 8, std::int64_t, Key>;
    std::vector<std::pair<any_key, double>> found;
    for (auto& [key, estimate] : map_.top(most))
      found.emplace_back(widened(std::move(key)), estimate);
    return found;
  }
  [[nodiscard]] std::size_t size() const override { return map_.size(); }
  [[nodiscard]] std::size_t memory_usage() const override { return map_.memory_usage(); }
  [[nodiscard]] std::unique_ptr<key_map> clone() const override {
    return std::make_unique<map_of>(*this);
  }
  [[nodiscard]] std::vector<std::byte> to_bytes(cardinality::encoding how) const override {
    return serialize(map_, how);
  }

 private:
  using key_view = std::conditional_t<std::integral<Key>, Key, std::string_view>;

  static std::optional<key_view> converted(const any_key& key) {
    const auto convert =
        []<class Given>([[maybe_unused]] const Given& given) -> std::optional<key_view> {
      if constexpr (std::integral<Key> && std::integral<Given>) {
        if (std::in_range<Key>(given)) return static_cast<Key>(given);
      } else if constexpr (std::same_as<Key, Given>) {
        return given;
      }
      return std::nullopt;
    };
    return std::visit(convert, key);
  }

  [[nodiscard]] key_view checked(const any_key& key) const {
    if (const auto own = converted(key)) return *own;
    refuse_key();
  }

  [[noreturn]] void refuse_key() const {
    throw std::overflow_error("a key is outside the range of this map's key_type, " + key_type);
  }

  cardinality::sketch_map<Key, Estimator> map_;
};

}  // namespace

std::unique_ptr<key_map> make_key_map(std::string_view key_type, const any_estimator& model,
                                      std::span<const std::byte> stored,
                                      cardinality::read_limit limit) {
  // Each sort of map takes seconds to compile. So only the usual sketch gets the map's small cells,
  // and only with keys that can be many.
  using usual = cardinality::sparse<cardinality::exaloglog<>>;
  const auto keyed_by = [&]<class Key>(const Key& /*unused*/) -> std::unique_ptr<key_map> {
    if constexpr (sizeof(Key) > 2) {
      if (model.name() == usual::name())
        return std::make_unique<map_of<Key, usual>>(key_type, model, stored, limit);
    }
    return std::make_unique<map_of<Key, any_estimator>>(key_type, model, stored, limit);
  };
  if (key_type == "text") return keyed_by(std::string());
  if (key_type == "int64") return keyed_by(std::int64_t());
  if (key_type == "uint64") return keyed_by(std::uint64_t());
  if (key_type == "int32") return keyed_by(std::int32_t());
  if (key_type == "uint32") return keyed_by(std::uint32_t());
  if (key_type == "int16") return keyed_by(std::int16_t());
  if (key_type == "uint16") return keyed_by(std::uint16_t());
  if (key_type == "int8") return keyed_by(std::int8_t());
  if (key_type == "uint8") return keyed_by(std::uint8_t());
  throw std::invalid_argument("a SketchMap cannot have keys of " + std::string(key_type) +
                              "; it takes text, and int8 to int64 and uint8 to uint64");
}

std::string_view key_type_for(const any_key& key) {
  if (std::holds_alternative<std::string>(key)) return "text";
  if (std::holds_alternative<std::int64_t>(key)) return "int64";
  return std::holds_alternative<std::uint64_t>(key) ? "uint64" : "";
}

std::string_view key_type_for(const batch& keys, const batch& items) {
  const arrow_column& column = *keys.values;
  const auto& rows = cardinality::detail::access::rows(column);
  std::string_view type;
  rows.visit([&]<class Read>(Read /*unused*/) {
    using value = std::invoke_result_t<Read, std::size_t>;
    if constexpr (std::integral<value>) {
      type = holds_all<std::int64_t>(column, items) ? "int64" : "uint64";
    } else if constexpr (std::same_as<value, std::string_view>) {
      type = "text";
    } else {
      std::string message = "a key is an integer or a text, and these are of ";
      message.append(rows.type_name());
      if (std::floating_point<value>) message += "; pandas keeps integers with gaps only as Int64";
      throw nb::type_error(message.c_str());
    }
  });
  return type;
}

}  // namespace binding
