#include "array_builder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <utility>
#include <variant>

#include "objects.hpp"

// NOLINTBEGIN(misc-no-recursion): a struct may hold structs.

namespace binding {
namespace {

using cardinality::any_key;

constexpr std::size_t longest_inside_view = 12;
constexpr bool is_little_endian = std::endian::native == std::endian::little;

template <class Value>
void append_value(std::string& buffer, Value value) {
  buffer.append(std::bit_cast<std::array<char, sizeof value>>(value).data(), sizeof value);
}

template <class Value>
Value value_in(const std::string& buffer, std::size_t position) {
  Value value;
  std::memcpy(&value, &buffer[position], sizeof value);
  return value;
}

void append_bit(std::string& buffer, std::size_t row, bool bit) {
  if (row % 8 == 0) buffer.push_back(0);
  buffer.back() = static_cast<char>(buffer.back() | (bit ? 1 : 0) << row % 8);
}

bool bit_in(const std::string& buffer, std::size_t row) {
  return (buffer[row / 8] >> row % 8 & 1) != 0;
}

/// A time of 0 ticks, in the unit of `format`, which is one of Arrow's time formats ("t...").
any_key::time unit_of(std::string_view format) {
  using enum any_key::time::sort;
  if (format == "tdD") return {system_clock, 0, 86'400, 1};
  constexpr std::array<std::uint64_t, 4> ticks{1, 1000, 1'000'000, 1'000'000'000};
  return {format[1] == 'D' ? duration : system_clock, 0, 1,
          ticks.at(std::string_view("smun").find(format[2]))};
}

/// What an exported struct owns. A consumer may move a child out, and release it later.
template <class Struct>
struct exported {
  exported(std::shared_ptr<const void> its_owner, std::size_t child_count)
      : owner(std::move(its_owner)), children(child_count) {
    for (Struct& child : children) pointers.push_back(&child);
  }
  exported(const exported&) = delete;
  exported& operator=(const exported&) = delete;
  ~exported() {
    for (Struct& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }

  static void hand_over(std::unique_ptr<exported> parts, Struct& to) {
    to.n_children = std::ssize(parts->children);
    to.children = parts->pointers.data();
    to.private_data = parts.release();
    to.release = [](Struct* released) {
      delete static_cast<exported*>(released->private_data);
      released->release = nullptr;
    };
  }

  std::shared_ptr<const void> owner;
  std::vector<Struct> children;
  std::vector<Struct*> pointers;
  std::vector<const void*> buffers;
  std::int64_t character_count = 0;
};

}  // namespace

array_builder::array_builder(const field& type)
    : fields(type.children.begin(), type.children.end()), type_(&type) {
  const std::string& format = type.format;
  const auto is_one_of = [&format](std::string_view letters) {
    return format.size() == 1 && letters.find(format[0]) != std::string_view::npos;
  };
  if (format == "n") layout_ = layout::null;
  if (format == "b") layout_ = layout::bits;
  if (format == "+s") layout_ = layout::record;
  if (format.starts_with("w:")) layout_ = layout::fixed_bytes;
  if (format.starts_with('v')) layout_ = layout::views;
  if (is_one_of("uzUZ")) layout_ = layout::offsets;

  if (is_one_of("cC")) width_ = 1;
  if (is_one_of("sS")) width_ = 2;
  if (is_one_of("iIuz") || format == "tdD") width_ = 4;
  if (layout_ == layout::views || format.starts_with("_pl")) width_ = 16;
  if (layout_ == layout::fixed_bytes) width_ = std::stoul(format.substr(2));
  if (layout_ == layout::offsets) add_offset();
}

void array_builder::add_key(const any_key& key) {
  if (const auto* const text = std::get_if<std::string>(&key.value)) {
    add_bytes(*text);
  } else if (const auto* const number = std::get_if<std::int64_t>(&key.value)) {
    add_integer(static_cast<std::uint64_t>(*number), *number < 0 ? ~std::uint64_t{0} : 0);
  } else if (const auto* const large = std::get_if<std::uint64_t>(&key.value)) {
    add_integer(*large, 0);
  } else if (const auto* const wide = std::get_if<any_key::wide_integer>(&key.value)) {
    add_integer(wide->low, wide->high);
  } else if (const auto* const time = std::get_if<any_key::time>(&key.value)) {
    // Arrow has no unit of minutes or hours, which therefore come as seconds.
    const std::uint64_t factor =
        type_->format[0] == 't' ? time->numerator / unit_of(type_->format).numerator : 1;
    std::int64_t ticks = 0;
    if (__builtin_mul_overflow(time->ticks, factor, &ticks) ||
        (width_ == 4 && !std::in_range<std::int32_t>(ticks))) {
      throw std::overflow_error("a key is a time beyond the range of Arrow");
    }
    add_integer(static_cast<std::uint64_t>(ticks), 0);
  } else if (const auto* const members = std::get_if<any_key::tuple>(&key.value)) {
    for (std::size_t i = 0; i < members->size(); ++i) fields.at(i).add_key((*members)[i]);
    add_row();
  } else {
    add_null();
  }
}

void array_builder::add_bytes(std::string_view bytes) {
  if (layout_ == layout::fixed_bytes) {
    values_.append(bytes).resize((rows_ + 1) * width_);
  } else if (layout_ == layout::offsets) {
    characters_.append(bytes);
    add_offset();
  } else {
    append_value(values_, static_cast<std::int32_t>(bytes.size()));
    values_.append(bytes.substr(0, bytes.size() > longest_inside_view ? 4 : longest_inside_view));
    if (bytes.size() > longest_inside_view) {
      append_value(values_, std::array{0, static_cast<std::int32_t>(characters_.size())});
      characters_.append(bytes);
    }
    values_.resize((rows_ + 1) * width_);
  }
  if (width_ != 8 && !std::in_range<std::int32_t>(characters_.size()))
    throw std::overflow_error("a row of the result has over 1 GiB");
  add_validity(true);
}

void array_builder::add_real(double number) {
  add_integer(std::bit_cast<std::uint64_t>(number), 0);
}

void array_builder::add_integer(std::uint64_t low, std::uint64_t high) {
  if (layout_ == layout::bits) {
    append_bit(values_, rows_, low != 0);
  } else {
    const auto bytes = std::bit_cast<std::array<char, 16>>(
        is_little_endian ? std::array{low, high} : std::array{high, low});
    values_.append(bytes.data() + (is_little_endian ? 0 : bytes.size() - width_), width_);
  }
  add_validity(true);
}

void array_builder::add_null() {
  for (array_builder& each : fields) each.add_null();
  if (layout_ == layout::bits) {
    append_bit(values_, rows_, false);
  } else if (layout_ == layout::offsets) {
    add_offset();
  } else {
    values_.append(width_, '\0');
  }
  add_validity(false);
}

void array_builder::add_offset() {
  width_ == 4 ? append_value(values_, static_cast<std::int32_t>(characters_.size()))
              : append_value(values_, static_cast<std::int64_t>(characters_.size()));
}

void array_builder::add_validity(bool valid) {
  append_bit(validity_, rows_++, valid);
  nulls_ += valid ? 0 : 1;
}

std::size_t array_builder::text_bytes() const {
  std::size_t bytes = characters_.size();
  for (const array_builder& each : fields) bytes += each.text_bytes();
  return bytes;
}

std::string_view array_builder::bytes_at(std::size_t row) const {
  const std::size_t at = row * width_;
  if (layout_ == layout::fixed_bytes) return std::string_view(values_).substr(at, width_);
  const auto number_at = [this](std::size_t position) -> std::size_t {
    return width_ == 8 ? value_in<std::uint64_t>(values_, position)
                       : value_in<std::uint32_t>(values_, position);
  };
  const std::size_t first = number_at(at);
  if (layout_ == layout::offsets) return {&characters_[first], number_at(at + width_) - first};
  return {first > longest_inside_view ? &characters_[number_at(at + 12)] : &values_[at + 4], first};
}

any_key array_builder::integer_at(std::size_t row) const {
  const std::string& format = type_->format;
  const bool is_signed = format.size() == 1 ? format[0] >= 'a' : format != "_plu128";
  const char top = values_[row * width_ + (is_little_endian ? width_ - 1 : 0)];
  std::array<char, 16> bytes{};
  bytes.fill(is_signed && (top & 0x80) != 0 ? '\xff' : '\0');
  values_.copy(bytes.data() + (is_little_endian ? 0 : bytes.size() - width_), width_, row * width_);
  const auto halves = std::bit_cast<std::array<std::uint64_t, 2>>(bytes);
  const std::uint64_t low = halves[is_little_endian ? 0 : 1];
  if (format[0] != 't')
    return {any_key::wide_integer{halves[is_little_endian ? 1 : 0], low, is_signed}};
  any_key::time time = unit_of(format);
  time.ticks = static_cast<std::int64_t>(low);
  return {time};
}

nb::object array_builder::object_at(std::size_t row) const {
  if (!bit_in(validity_, row)) return nb::none();
  if (layout_ == layout::bits) return nb::bool_(bit_in(values_, row));
  if (type_->format == "g") return nb::float_(value_in<double>(values_, row * width_));
  if (layout_ == layout::numbers) return object_of(integer_at(row));
  if (layout_ == layout::record) {
    nb::list members;
    for (const array_builder& each : fields) members.append(each.object_at(row));
    return nb::tuple(members);
  }
  const std::string_view bytes = bytes_at(row);
  if (type_->format.back() == 'u' || type_->format == "U") return object_of({std::string(bytes)});
  return nb::bytes(bytes.data(), bytes.size());
}

void array_builder::export_to(arrow_array& array, const std::shared_ptr<const void>& owner) const {
  auto parts = std::make_unique<exported<arrow_array>>(owner, fields.size());
  for (std::size_t i = 0; i < fields.size(); ++i) fields[i].export_to(parts->children[i], owner);
  parts->character_count = std::ssize(characters_);
  parts->buffers = {nulls_ == 0 ? nullptr : validity_.data(), values_.data(), characters_.data(),
                    &parts->character_count};
  constexpr std::array buffers_of_layout{0, 2, 2, 2, 3, 4, 1};
  array = {};
  array.length = static_cast<std::int64_t>(rows_);
  array.null_count = static_cast<std::int64_t>(nulls_);
  array.n_buffers = buffers_of_layout.at(static_cast<std::size_t>(layout_));
  array.buffers = parts->buffers.data();
  exported<arrow_array>::hand_over(std::move(parts), array);
}

void export_to(arrow_schema& schema, const field& type, const std::shared_ptr<const void>& owner) {
  auto parts = std::make_unique<exported<arrow_schema>>(owner, type.children.size());
  for (std::size_t i = 0; i < type.children.size(); ++i)
    export_to(parts->children[i], type.children[i], owner);
  schema = {};
  schema.format = type.format.c_str();
  schema.name = type.name.c_str();
  schema.metadata = type.metadata.empty() ? nullptr : type.metadata.data();
  schema.flags = arrow_schema::nullable;
  exported<arrow_schema>::hand_over(std::move(parts), schema);
}

}  // namespace binding

// NOLINTEND(misc-no-recursion)
