// Arrow arrays of any content. The interface cannot tell how large a buffer is, so each has exactly
// the size that the array claims for it, and the sanitizer sees any read beyond that.

#include <fuzzer/FuzzedDataProvider.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <cardinality/cardinality.hpp>
#include <cardinality/interop/arrow.hpp>

#include "fuzz/exercise.hpp"

namespace {

/// It serves as both the schema and the array.
struct arrow_node {
  const char* format = nullptr;
  std::int64_t length = 0;
  std::int64_t null_count = 0;
  std::int64_t offset = 0;
  std::int64_t n_buffers = 0;
  std::int64_t n_children = 0;
  const void** buffers = nullptr;
  arrow_node** children = nullptr;
  arrow_node* dictionary = nullptr;
  void (*release)(arrow_node*) = [](arrow_node* /*unused*/) {};

  std::vector<const void*> buffer_list;
  std::vector<arrow_node*> child_list;
};

struct fuzzed_type {
  std::string_view format;
  std::size_t bits;  ///< Of a slot in the second buffer.
};

constexpr auto types = std::to_array<fuzzed_type>(
    {{"n", 0},         {"+s", 0},   {"b", 1},     {"c", 8},    {"C", 8},         {"s", 16},
     {"I", 32},        {"l", 64},   {"L", 64},    {"e", 16},   {"g", 64},        {"w:0", 0},
     {"w:3", 24},      {"tdD", 32}, {"tsu:", 64}, {"tDs", 64}, {"d:9,2,32", 32}, {"d:38,-5", 128},
     {"_pli128", 128}, {"u", 32},   {"Z", 64},    {"vu", 128}});

class array_maker {
 public:
  explicit array_maker(FuzzedDataProvider& input) : input_(input) {}

  arrow_node& make(int depth) {  // NOLINT(misc-no-recursion): the depth is limited.
    const auto [format, bits] =
        types[input_.ConsumeIntegralInRange<std::size_t>(0, types.size() - 1)];
    arrow_node& node = nodes_.emplace_back();
    node.format = format.data();  // NOLINT(bugprone-suspicious-stringview-data-usage): a literal.
    node.length = input_.ConsumeIntegralInRange(0, 80);
    node.offset = input_.ConsumeIntegralInRange(0, 9);
    node.null_count = input_.ConsumeIntegralInRange(-1, 1);
    const auto slots = static_cast<std::size_t>(node.offset + node.length);
    if (format != "n") add_buffer(node, input_.ConsumeBool() ? (slots + 7) / 8 : 0);

    if (format == "+s") {
      for (int fields = depth > 0 ? input_.ConsumeIntegralInRange(0, 3) : 0; fields > 0; --fields)
        node.child_list.push_back(&make(depth - 1));
    } else if (format == "u") {
      add_offsets<std::int32_t>(node, slots);
    } else if (format == "Z") {
      add_offsets<std::int64_t>(node, slots);
    } else if (format == "vu") {
      add_views(node, slots);
    } else if (format != "n") {
      add_buffer(node, (slots * bits + 7) / 8);
      if (depth > 0 && input_.ConsumeBool()) node.dictionary = &make(depth - 1);
    }
    node.buffers = node.buffer_list.data();
    node.n_buffers = std::ssize(node.buffer_list);
    node.children = node.child_list.data();
    node.n_children = std::ssize(node.child_list);
    return node;
  }

 private:
  void add_buffer(arrow_node& node, std::size_t size) {
    std::vector<char>& bytes = memory_.emplace_back(size);
    if (size > 0) input_.ConsumeData(bytes.data(), size);
    node.buffer_list.push_back(bytes.data());
  }

  template <class Number>
  void add_numbers(arrow_node& node, const std::vector<Number>& numbers) {
    const auto* const first = reinterpret_cast<const char*>(numbers.data());
    node.buffer_list.push_back(
        memory_.emplace_back(first, first + numbers.size() * sizeof(Number)).data());
  }

  /// Small numbers are likelier to make an array that is nearly sound.
  template <class Number>
  std::vector<Number> small_numbers(std::size_t count) {
    std::vector<Number> numbers(count);
    for (Number& each : numbers) each = input_.ConsumeIntegralInRange<Number>(0, 255) - 1;
    return numbers;
  }

  template <class Offset>
  void add_offsets(arrow_node& node, std::size_t slots) {
    const std::vector<Offset> offsets = small_numbers<Offset>(slots + 1);
    add_numbers(node, offsets);
    add_buffer(node, static_cast<std::size_t>(std::max<Offset>(offsets.back(), 0)));
  }

  void add_views(arrow_node& node, std::size_t slots) {
    add_numbers(node, small_numbers<std::int32_t>(4 * slots));
    const auto sizes =
        small_numbers<std::int64_t>(input_.ConsumeIntegralInRange<std::size_t>(0, 2));
    for (const std::int64_t size : sizes)
      add_buffer(node, static_cast<std::size_t>(std::max<std::int64_t>(size, 0)));
    add_numbers(node, sizes);
  }

  FuzzedDataProvider& input_;
  std::list<arrow_node> nodes_;
  std::list<std::vector<char>> memory_;
};

template <class Call>
void unless_refused(Call call) {
  try {
    call();
  } catch (const cardinality::error& refusal) {
    fuzzing::expect(refusal.code() == cardinality::errc::invalid_argument,
                    "a refusal has its code");
  }
}

void use(const cardinality::arrow_column& column) {
  cardinality::kmv<> whole;
  whole.add_range(column);
  cardinality::kmv<> by_rows;
  for (std::size_t row = 0; row < column.size(); ++row) by_rows.add_range(column.slice(row, 1));
  fuzzing::expect(whole == by_rows, "a column is its rows");

  unless_refused([&] { cardinality::sketch_map<std::string>(8).add_range(column, column); });
  unless_refused([&] { cardinality::sketch_map<std::int32_t>(8).add_range(column, column); });
  unless_refused(
      [&] { cardinality::sliding_window<>(8, std::chrono::hours(1)).add_range(column, column); });
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  FuzzedDataProvider input(data, size);
  array_maker maker(input);
  const arrow_node& root = maker.make(3);
  unless_refused([&] { use(cardinality::arrow_column(root, root)); });
  return 0;
}
