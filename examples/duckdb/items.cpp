#include "items.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <stdexcept>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

namespace sql {
namespace {

using cardinality::arrow_column;

static_assert(std::endian::native == std::endian::little,
              "DuckDB's validity words and 128-bit integers are read as Arrow's");

struct type_entry {
  duckdb_type id;
  const char* name;
  const char* arrow_format = nullptr;  ///< If Arrow has the same layout.
};

constexpr auto known_types = std::to_array<type_entry>({
    {DUCKDB_TYPE_BIGINT, "BIGINT", "l"},
    {DUCKDB_TYPE_INTEGER, "INTEGER", "i"},
    {DUCKDB_TYPE_SMALLINT, "SMALLINT", "s"},
    {DUCKDB_TYPE_TINYINT, "TINYINT", "c"},
    {DUCKDB_TYPE_UBIGINT, "UBIGINT", "L"},
    {DUCKDB_TYPE_UINTEGER, "UINTEGER", "I"},
    {DUCKDB_TYPE_USMALLINT, "USMALLINT", "S"},
    {DUCKDB_TYPE_UTINYINT, "UTINYINT", "C"},
    {DUCKDB_TYPE_HUGEINT, "HUGEINT", "_pli128"},
    {DUCKDB_TYPE_UHUGEINT, "UHUGEINT", "_plu128"},
    {DUCKDB_TYPE_FLOAT, "FLOAT", "f"},
    {DUCKDB_TYPE_DOUBLE, "DOUBLE", "g"},
    {DUCKDB_TYPE_DATE, "DATE", "tdD"},
    {DUCKDB_TYPE_TIMESTAMP_S, "TIMESTAMP_S", "tss:"},
    {DUCKDB_TYPE_TIMESTAMP_MS, "TIMESTAMP_MS", "tsm:"},
    {DUCKDB_TYPE_TIMESTAMP, "TIMESTAMP", "tsu:"},
    {DUCKDB_TYPE_TIMESTAMP_TZ, "TIMESTAMPTZ", "tsu:"},
    {DUCKDB_TYPE_TIMESTAMP_NS, "TIMESTAMP_NS", "tsn:"},
    {DUCKDB_TYPE_TIMESTAMP_TZ_NS, "TIMESTAMPTZ_NS", "tsn:"},
    {DUCKDB_TYPE_SQLNULL, "NULL", "n"},
    {DUCKDB_TYPE_BOOLEAN, "BOOLEAN"},
    {DUCKDB_TYPE_VARCHAR, "VARCHAR"},
    {DUCKDB_TYPE_BLOB, "BLOB"},
    {DUCKDB_TYPE_UUID, "UUID"},
    {DUCKDB_TYPE_DECIMAL, "DECIMAL"},
    {DUCKDB_TYPE_ENUM, "ENUM"},
    {DUCKDB_TYPE_STRUCT, "STRUCT"},
    {DUCKDB_TYPE_TIME, "TIME"},
    {DUCKDB_TYPE_TIME_NS, "TIME_NS"},
    {DUCKDB_TYPE_TIME_TZ, "TIMETZ"},
    {DUCKDB_TYPE_INTERVAL, "INTERVAL"},
    {DUCKDB_TYPE_LIST, "LIST"},
    {DUCKDB_TYPE_ARRAY, "ARRAY"},
    {DUCKDB_TYPE_MAP, "MAP"},
    {DUCKDB_TYPE_UNION, "UNION"},
    {DUCKDB_TYPE_BIT, "BIT"},
    {DUCKDB_TYPE_BIGNUM, "BIGNUM"},
    {DUCKDB_TYPE_GEOMETRY, "GEOMETRY"},
    {DUCKDB_TYPE_VARIANT, "VARIANT"},
});

type_entry entry_for(duckdb_type id) {
  const auto position = std::ranges::find(known_types, id, &type_entry::id) - known_types.begin();
  if (position == std::ssize(known_types)) return {id, "a type that this extension does not know"};
  return known_types[static_cast<std::size_t>(position)];
}

/// Serves as both the schema and the array of Arrow's C interface.
struct flat_array {
  const char* format;
  std::int64_t length;
  const void* const* buffers;
  std::int64_t n_buffers = 2;
  std::int64_t offset = 0;
  std::int64_t null_count = -1;  ///< Unknown.
  std::int64_t n_children = 0;
  flat_array** children = nullptr;
  flat_array* dictionary = nullptr;
  void (*release)() = [] {};
};

/// The rows of `source`, with these values of a fixed width.
arrow_column as_arrow(const column& source, const char* format, const void* values) {
  const std::array<const void*, 2> buffers{source.validity(), values};
  const flat_array array{format, static_cast<std::int64_t>(source.size()), buffers.data()};
  return {array, array};
}

/// The position in its enum of the value in a row.
std::size_t enum_index(const column& source, duckdb_type stored_as, std::size_t row) {
  if (stored_as == DUCKDB_TYPE_UTINYINT) return source.values<std::uint8_t>()[row];
  if (stored_as == DUCKDB_TYPE_USMALLINT) return source.values<std::uint16_t>()[row];
  return source.values<std::uint32_t>()[row];
}

}  // namespace

std::string name_of(const logical_type& type) {
  return entry_for(duckdb_get_type_id(type.get())).name;
}

template <class Value>
std::span<Value> item_column::allocate(std::size_t count) {
  Value* const first = std::pmr::polymorphic_allocator<Value>(&memory_).allocate(count);
  std::uninitialized_value_construct_n(first, count);
  return {first, count};
}

// NOLINTNEXTLINE(misc-no-recursion): DuckDB limits the depth of a struct.
arrow_column item_column::converted(const column& source) {
  const logical_type type = source.type();
  const type_entry entry = entry_for(duckdb_get_type_id(type.get()));
  if (entry.arrow_format != nullptr) return as_arrow(source, entry.arrow_format, source.data());
  switch (entry.id) {
    case DUCKDB_TYPE_BOOLEAN: return booleans(source);
    case DUCKDB_TYPE_VARCHAR:
    case DUCKDB_TYPE_BLOB: return texts(source);
    case DUCKDB_TYPE_UUID: return uuids(source);
    case DUCKDB_TYPE_DECIMAL: return decimals(source, type);
    case DUCKDB_TYPE_ENUM: return enum_texts(source, type);
    case DUCKDB_TYPE_STRUCT: break;
    default:
      throw std::invalid_argument(
          std::string(entry.name) +
          " cannot be counted; cast it to a type that can, such as VARCHAR");
  }
  const idx_t count = duckdb_struct_type_child_count(type.get());
  std::vector<arrow_column> fields;
  fields.reserve(count);
  for (idx_t i = 0; i < count; ++i) fields.push_back(converted(source.field(i)));
  return arrow_column(fields, source.validity());
}

arrow_column item_column::booleans(const column& source) {
  const auto bits = allocate<std::uint8_t>(source.size() / 8 + 1);
  for (std::size_t row = 0; const std::uint8_t value : source.values<std::uint8_t>()) {
    bits[row / 8] |= static_cast<std::uint8_t>((value != 0 ? 1U : 0U) << row % 8);
    ++row;
  }
  return as_arrow(source, "b", bits.data());
}

arrow_column item_column::texts(const column& source) {
  const auto views = allocate<std::string_view>(source.size());
  for (std::size_t row = 0; row < source.size(); ++row) {
    if (!source.is_null(row)) views[row] = source.text(row);
  }
  return arrow_column(views, source.validity());
}

// DuckDB keeps a UUID as a little-endian integer, with its top bit inverted.
arrow_column item_column::uuids(const column& source) {
  using uuid = std::array<std::uint8_t, 16>;
  const auto ids = allocate<uuid>(source.size());
  for (std::size_t row = 0; row < source.size(); ++row) {
    std::ranges::reverse_copy(source.values<uuid>()[row], ids[row].begin());
    ids[row][0] ^= 0x80;
  }
  return as_arrow(source, "w:16", ids.data());
}

arrow_column item_column::decimals(const column& source, const logical_type& type) {
  const duckdb_type stored_as = duckdb_decimal_internal_type(type.get());
  const void* values = source.data();
  if (stored_as == DUCKDB_TYPE_SMALLINT) {  // Arrow's narrowest has 32 bits.
    const auto wider = allocate<std::int32_t>(source.size());
    std::ranges::copy(source.values<std::int16_t>(), wider.begin());
    values = wider.data();
  }
  std::string format = "d:" + std::to_string(duckdb_decimal_width(type.get())) + ',' +
                       std::to_string(duckdb_decimal_scale(type.get()));
  if (stored_as != DUCKDB_TYPE_HUGEINT) format += stored_as == DUCKDB_TYPE_BIGINT ? ",64" : ",32";
  return as_arrow(source, format.c_str(), values);
}

// An enum may have far more values than a chunk has rows, so only those in use are fetched.
arrow_column item_column::enum_texts(const column& source, const logical_type& type) {
  const duckdb_type stored_as = duckdb_enum_internal_type(type.get());
  const auto views = allocate<std::string_view>(source.size());
  std::unordered_map<std::size_t, std::string_view> fetched;
  std::unordered_set<std::string_view> distinct_texts;
  for (std::size_t row = 0; row < source.size(); ++row) {
    if (source.is_null(row)) continue;
    const auto [entry, is_new] = fetched.try_emplace(enum_index(source, stored_as, row));
    if (is_new) {
      const std::unique_ptr<char, void (*)(void*)> value(
          duckdb_enum_dictionary_value(type.get(), entry->first), duckdb_free);
      const std::string_view text = value.get();
      const auto copy = allocate<char>(text.size() + 1);
      entry->second = {copy.data(), text.copy(copy.data(), text.size())};
      if (!distinct_texts.insert(entry->second).second)  // DuckDB gives it only up to a NUL.
        throw std::invalid_argument("an ENUM whose values hold a NUL must be cast to VARCHAR");
    }
    views[row] = entry->second;
  }
  return arrow_column(views, source.validity());
}

}  // namespace sql
