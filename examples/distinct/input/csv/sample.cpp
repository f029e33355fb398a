#include "input/csv/sample.hpp"

#include <algorithm>
#include <cctype>
#include <functional>
#include <utility>

#include "input/csv/table_options.hpp"

namespace distinct {
namespace {

bool holds_digit(std::string_view value) {
  return value.find_first_of("0123456789") != std::string_view::npos;
}

bool is_number(std::string_view value) {
  return holds_digit(value) && without_leading("0123456789+-., ", value).empty();
}

/// A value with each run of letters as "a", and each run of digits as "0".
std::string pattern_of(std::string_view value) {
  std::string pattern;
  for (const char byte : trimmed(value)) {
    const bool is_sign = byte != '_' && std::ispunct(static_cast<unsigned char>(byte)) != 0;
    const char run = byte >= '0' && byte <= '9' ? '0' : 'a';
    if (is_sign || !pattern.ends_with(run)) pattern += is_sign ? byte : run;
  }
  return pattern;
}

void add_field(sample_row& row, written_field field, dialect syntax) {
  std::string room(field.text.size(), '\0');
  const std::string_view value = value_in(field.text, syntax, room.data());
  if (++row.fields <= most_columns + 1) row.values.emplace_back(value);
  row.broken = row.broken || field.broken;
  if (trimmed(value).empty()) return;
  if (row.fields > 1 && !field.text.starts_with(' ') && !value.starts_with(' '))
    row.is_sentence = false;
  ++row.filled;
  row.width = row.fields;
}

}  // namespace

bool sample_row::has_digit() const { return std::ranges::any_of(values, holds_digit); }
bool sample_row::has_number() const { return std::ranges::any_of(values, is_number); }
bool sample_row::starts_with_number() const { return is_number(values.front()); }

bool sample_row::is_all_numbers() const {
  return std::ranges::count_if(values, is_number) == static_cast<std::ptrdiff_t>(filled);
}

std::vector<sample_row> sample_of(std::string_view text, dialect syntax, bool is_whole) {
  marked_text marked;
  marked.assign(text, syntax, is_whole);
  std::vector<sample_row> rows;
  sample_row row;
  marked.for_each_field([&](written_field field) {
    add_field(row, field, syntax);
    if (!field.ends_row) return true;
    row.end = static_cast<std::size_t>(field.text.data() - text.data()) + field.text.size();
    sample_row next;
    next.begin = row.end + 1;
    const bool within_crlf = row.begin > 0 && text.substr(row.begin - 1).starts_with("\r\n");
    next.follows_gap = row.filled == 0 && (row.follows_gap || !within_crlf);
    if (row.filled > 0) rows.push_back(std::move(row));
    row = std::move(next);
    return rows.size() < most_sample_rows;
  });
  return rows;
}

std::size_t usual(std::span<const sample_row> rows, std::size_t sample_row::* measure) {
  while (rows.size() > 1 && rows.front().is_comment() && rows[1].is_comment())
    rows = rows.subspan(1);
  std::vector<std::size_t> all;
  for (const sample_row& row : rows.subspan(rows.size() / 2)) all.push_back(row.*measure);
  std::ranges::sort(all);
  return all[all.size() / 2];
}

bool starts_with_ids(std::span<const sample_row> rows) {
  return rows.size() > 1 && rows[0].starts_with_number() && rows[1].starts_with_number() &&
         !rows[0].is_all_numbers();
}

bool looks_like_data(std::span<const sample_row> rows) {
  if (rows.size() < 2) return false;
  const auto is_word = [](const std::string& value) {
    return trimmed(value).empty() || pattern_of(value) == "a";
  };
  return starts_with_ids(rows) ||
         (!std::ranges::all_of(rows[0].values, is_word) &&
          std::ranges::equal(rows[0].values, rows[1].values, {}, pattern_of, pattern_of));
}

bool recurs(std::span<const sample_row> rows) {
  return std::ranges::any_of(rows.subspan(1), [&first = rows[0].values](const sample_row& row) {
    const auto same = std::ranges::mismatch(first, row.values, std::not_equal_to());
    return same.in1 != first.end() && same.in2 != row.values.end() && !same.in1->empty();
  });
}

bool looks_like_names(std::span<const sample_row> rows) {
  return rows.size() > 1 && !rows[0].has_digit() &&
         std::ranges::all_of(rows.subspan(1), &sample_row::has_digit);
}

}  // namespace distinct
