#include "input/csv/layout.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "input/csv/header.hpp"
#include "input/csv/sample.hpp"

namespace distinct {
namespace {

using sample = std::span<const sample_row>;

/// One candidate parse: the first rows as split by one separator, and which of them is the header.
struct reading {
  dialect syntax;
  std::vector<sample_row> rows;
  std::size_t header = 0;

  [[nodiscard]] const sample_row& head() const { return rows[header]; }
  [[nodiscard]] sample from_header() const { return sample(rows).subspan(header); }
  [[nodiscard]] bool splits_header() const { return head().fields > 1 && !head().broken; }
  [[nodiscard]] bool splits_most_rows() const { return usual(rows, &sample_row::fields) > 1; }
};

// Which row is the header, for one separator.

bool is_scant(const sample_row& row, sample table) {
  return 2 * row.filled < usual(table, &sample_row::filled) ||
         (row.fields == 1 && usual(table, &sample_row::fields) > 1);
}

/// Whether `row` shows no sign of being a title, leaving its width aside.
bool is_plain(const sample_row& row) {
  const bool is_labelled = row.values[0].find(": ") != std::string::npos;
  return !row.is_comment() && !row.is_sentence && !is_labelled && !row.has_number();
}

bool has_phrase(const sample_row& row) {
  return std::ranges::any_of(row.values, [](const std::string& value) {
    return trimmed(without_leading("#", value)).find(' ') != std::string_view::npos;
  });
}

/// Whether row `index` is a title. It must not be the last row.
bool is_title(sample table, std::size_t index) {
  const sample_row& row = table[index];
  const sample below = table.subspan(index + 1);
  if (row.width < usual(table, &sample_row::width) || is_scant(row, table)) return true;
  if (below.size() < 2 || looks_like_data(below)) return false;
  const bool ends_prose = row.fields > 1 && row.is_sentence && !below[0].is_sentence;
  if (ends_prose && below[0].follows_gap) return true;
  // A header may start with '#' too, but it stands directly above its data.
  return row.is_comment() &&
         (below[0].is_comment() || looks_like_names(below) || (ends_prose && has_phrase(row)));
}

/// The index of the header, which is usually the first row that is not a title. A header with too
/// few fields looks like a title. So if skipping a row would make data the header, that row stays
/// the header, and the wider rows below it are reported as errors.
std::size_t header_in(sample table) {
  std::size_t first = 0;
  while (first + 1 < table.size() && is_title(table, first)) ++first;
  const sample rest = table.subspan(first);
  if (first == 0 || rest.size() == 1) return 0;

  const bool is_data = looks_like_data(rest);
  const auto could_be_header = [&](const sample_row& row) {
    const bool has_unnamed_index = row.values[0].empty() && row.width >= rest[0].width;
    return is_data && (has_unnamed_index || (is_plain(row) && !is_scant(row, table)));
  };
  const sample titles = table.first(first);
  if (const auto kept = std::ranges::find_if(titles, could_be_header); kept != titles.end())
    return static_cast<std::size_t>(kept - titles.begin());

  // The values of a single column may hold a separator, as "1,5" and "Lund, SE" do.
  constexpr std::size_t most_titles_above_data = 10;
  std::size_t run = first;
  while (run > 0 && !table[run].follows_gap && !table[run - 1].is_comment()) --run;
  const bool is_value =
      rest[0].is_all_numbers() || (rest[0].is_sentence && !looks_like_names(rest));
  return is_value || (is_data && first - run > most_titles_above_data) ? run : first;
}

// Which separator the table has.

enum class fit : std::uint8_t { none, some_fields, most_rows, every_row };

/// How well the rows below a header agree with it.
fit fit_of(const reading& table) {
  const sample body = table.from_header().subspan(1);
  const auto fitting = std::ranges::count_if(body, [&](const sample_row& row) {
    return row.fields == table.head().fields && !row.broken;
  });
  if (fitting == std::ssize(body)) return fit::every_row;
  if (2 * fitting >= std::ssize(body))
    return body[0].fields > 1 ? fit::most_rows : fit::some_fields;
  return body[0].fields > 1 ? fit::some_fields : fit::none;
}

/// Whether the header of `upper` is only a title above the table that `lower` finds.
bool is_title_of(const reading& upper, const reading& lower) {
  const sample_row& row = upper.head();
  const sample table = lower.from_header();
  if (table[0].begin <= row.begin || fit_of(lower) == fit::none) return false;
  // A short data row may happen to contain another separator and not its own.
  if (is_plain(row) && !table[0].follows_gap && (looks_like_data(table) || recurs(table)))
    return false;
  const auto same_row = std::ranges::find(upper.rows, table[0].begin, &sample_row::begin);
  const bool is_prose = row.is_sentence && !upper.rows.back().is_sentence;
  return !upper.splits_most_rows() || (same_row != upper.rows.end() && same_row->fields == 1) ||
         (is_prose && fit_of(upper) < fit::most_rows);
}

/// The readings that split the topmost header into several fields, the best fit first.
std::vector<const reading*> with_first_header(std::span<const reading> all) {
  std::vector<const reading*> found;
  for (const reading& each : all) {
    const auto is_table_below = [&](const reading& other) {
      return other.splits_header() && is_title_of(each, other);
    };
    if (!each.splits_header() || std::ranges::any_of(all, is_table_below)) continue;
    if (!found.empty() && each.head().begin < found[0]->head().begin) found.clear();
    if (found.empty() || each.head().begin == found[0]->head().begin) found.push_back(&each);
  }
  std::ranges::sort(found, [](const reading* a, const reading* b) {
    return fit_of(*a) == fit_of(*b) ? a < b : fit_of(*a) > fit_of(*b);
  });
  return found;
}

// Which row has the names that were asked for.

/// Makes the first row that has all of `names` the header, and returns whether there is one. A data
/// value may equal a column's name, so the search stops at the first row that cannot be a title.
bool find_names(reading& table, std::span<const std::string> names) {
  const auto has_names = [&](const sample_row& row) { return header(row.values).has_all(names); };
  if (has_names(table.head())) return true;
  const std::size_t widest = std::ranges::max_element(table.rows, {}, &sample_row::width)->width;
  for (sample rest = table.rows; !rest.empty(); rest = rest.subspan(1)) {
    const sample_row& row = rest[0];
    if (has_names(row) && !starts_with_ids(rest)) {
      table.header = table.rows.size() - rest.size();
      return true;
    }
    const bool is_prose = row.is_sentence && (row.fields > 1 || has_phrase(row));
    if (row.width == widest && row.begin >= table.head().begin && !row.is_comment() && !is_prose &&
        rest.size() > 1 && !rest[1].follows_gap) {
      break;
    }
  }
  return false;
}

/// The readings whose header has all of `names`. With `may_move`, another row may become the
/// header.
std::vector<reading> with_names(std::span<const reading> all, std::span<const std::string> names,
                                bool may_move) {
  std::vector<reading> named;
  for (reading each : all) {
    if (may_move ? find_names(each, names) : header(each.head().values).has_all(names))
      named.push_back(std::move(each));
  }
  return named;
}

// When to warn the user.

/// Whether the header may well be a title, so that the true one would be counted as data.
bool is_doubtful(const reading& table, std::span<const reading> all) {
  const sample rows = table.from_header();
  const sample_row& head = rows[0];
  const auto is_split = [](const sample_row& row) { return row.fields > 1; };
  const auto seems_split = [&](const reading& each) {
    const sample last = sample(each.rows).last(std::min<std::size_t>(each.rows.size(), 2));
    return each.splits_most_rows() || std::ranges::all_of(last, is_split);
  };
  if (rows.size() < 3) return false;
  if (is_split(head) ? std::ranges::none_of(rows.subspan(1), is_split)
                     : std::ranges::any_of(all, seems_split)) {
    return true;
  }
  for (sample rest = rows.subspan(1); rest.size() > 2; rest = rest.subspan(1)) {
    if (rest[0].follows_gap && looks_like_names(rest)) return true;
  }
  const sample below = rows.subspan(1);
  const bool is_prose = is_split(head) && head.is_sentence &&
                        (!below[0].is_sentence || (has_phrase(head) && !rows.back().is_sentence));
  const bool stands_apart = below[0].follows_gap && !below[1].follows_gap;
  if (looks_like_data(below)) return is_prose && stands_apart;
  const bool heads_ids =
      below.size() > 3 && std::ranges::all_of(below.subspan(1), &sample_row::starts_with_number);
  return is_prose || stands_apart || head.values[0].starts_with("# ") ||
         (looks_like_names(below) && (head.has_number() || heads_ids));
}

/// Whether every row above `head` is narrower than it, whichever separator is used.
bool titles_are_narrower(const sample_row& head, std::span<const reading> all) {
  return std::ranges::all_of(all, [&](const reading& each) {
    return std::ranges::none_of(each.rows, [&](const sample_row& row) {
      return row.begin < head.begin && row.width >= head.width;
    });
  });
}

/// A reading for each candidate separator that finds at least one row.
std::vector<reading> readings_of(std::string_view start, bool is_whole, line_ends ends,
                                 const table_options& options) {
  std::vector<reading> all;
  for (const char separator :
       options.separator ? std::string_view(&*options.separator, 1) : ",;\t|") {
    const dialect syntax{separator, ends, options.has_quotes, options.trims};
    if (auto rows = sample_of(start, syntax, is_whole); !rows.empty())
      all.push_back({syntax, std::move(rows)});
  }
  return all;
}

/// The best reading in `all`, which must not be empty. A tie sets `rival` to the other separator.
const reading& chosen_of(std::span<const reading> all, std::optional<char>& rival) {
  const std::vector<const reading*> found = with_first_header(all);
  rival.reset();
  if (found.size() > 1 && fit_of(*found[0]) == fit_of(*found[1]))
    rival = found[1]->syntax.separator;
  return found.empty() ? all.front() : *found[0];
}

}  // namespace

std::optional<char> stated_separator(std::string_view text, line_ends ends) {
  std::string_view line = text.substr(0, ends.find_in(text));
  if (line.size() > 2 && line.starts_with('"') && line.ends_with('"'))
    line = line.substr(1, line.size() - 2);
  const std::string_view word = line.substr(0, 4);
  if (line.size() < 5 || (word != "sep=" && word != "SEP=" && word != "Sep=")) return {};
  // A spreadsheet pads this row like any other.
  if (line[4] == '"' || line.find_first_not_of(line[4], 4) != std::string_view::npos) return {};
  return line[4];
}

bool shows_layout(std::string_view start, line_ends ends, const table_options& options) {
  constexpr std::size_t enough = 10;
  return std::ranges::any_of(readings_of(start, false, ends, options),
                             [](const reading& each) { return each.rows.size() >= enough; });
}

layout find_layout(std::string_view start, bool is_whole, line_ends ends,
                   const table_options& options) {
  layout found;
  found.syntax = {options.separator.value_or(','), ends, options.has_quotes, options.trims};
  std::vector<reading> all = readings_of(start, is_whole, ends, options);
  if (all.empty()) return found;
  const bool seeks_header = options.has_header && !options.skipped_lines;
  if (seeks_header) {
    for (reading& each : all) each.header = header_in(each.rows);
  }

  const reading& by_shape = chosen_of(all, found.rival);
  std::vector<reading> named;
  if (options.has_header && !options.columns.empty())
    named = with_names(all, options.columns, seeks_header);
  const reading& table = named.empty() ? by_shape : chosen_of(named, found.rival);
  const sample_row& head = table.head();

  found.syntax = table.syntax;
  if (head.fields == 1 && options.skipped_lines && !options.separator)
    found.syntax.separator = ends.first;
  found.first_row = head.values;
  found.row_begin = head.begin;
  found.broken = head.broken;
  found.doubtful = !options.skipped_lines && named.empty() &&
                   (options.has_header || head.fields == 1) && is_doubtful(table, all);
  if (!options.has_header) return found;

  found.first_row.resize(std::min(head.width, head.values.size()));
  found.data_begin = head.end;
  const bool is_certain =
      !named.empty() && head.begin == by_shape.head().begin && titles_are_narrower(head, all);
  if (table.header > 0 && !is_certain) {
    found.titles = start.substr(0, table.rows[table.header - 1].end).substr(table.rows[0].begin);
  }
  return found;
}

}  // namespace distinct
