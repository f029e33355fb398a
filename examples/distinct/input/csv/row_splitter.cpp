#include "input/csv/row_splitter.hpp"

#include <algorithm>

#include "input/line_sink.hpp"

namespace distinct {
namespace {

// A sketch skips most of its work on a long range, and this many views still fit in the cache.
constexpr std::size_t values_in_batch = 8192;

}  // namespace

void row_splitter::split(const marked_text& text, const column_choice& columns) {
  columns_ = &columns;
  text_ = text.rows();
  if (unquoted_.size() < text_.size()) unquoted_.resize(text_.size());
  const std::size_t width = columns.names.size();
  cells_.resize(width);

  std::size_t count = 0;
  const char* row_start = text_.data();
  text.for_each_cell([&, cells = cells_.data()](written_cell cell) {
    if (cell.broken) [[unlikely]] {
      flush();
      throw refused_line(std::string(broken_quotes), cell.text);
    }
    if (count < width) [[likely]] {
      cells[count] = cell.text;
    } else {
      check_extra(cell.text, count, row_start);
    }
    ++count;
    if (cell.ends_row) {
      const char* const row_end = cell.text.data() + cell.text.size();
      const bool only_separators = static_cast<std::size_t>(row_end - row_start) + 1 == count;
      if (!only_separators) end_row(count, {row_start, row_end});
      row_start = row_end + 1;
      count = 0;
    }
    return true;
  });
  flush();
}

inline std::string_view row_splitter::value_of(std::string_view written) {
  if (!written.starts_with('"')) return written;
  return unquoted(written, unquoted_.data() + (written.data() - text_.data()));
}

void row_splitter::check_extra(std::string_view written, std::size_t position,
                               const char* row_start) {
  if (without_leading(" ", value_of(written)).empty()) return;
  flush();
  throw refused_line("has more filled cells than the " +
                         std::string(columns_->has_header ? "header" : "first row") + ": cell " +
                         std::to_string(position + 1) + " is " + cited(value_of(written)) +
                         ", and the last column is " + cited(columns_->names.back()) +
                         "; look for a missing quote, or give --separator",
                     {row_start, 0});
}

inline void row_splitter::end_row(std::size_t cell_count, std::string_view row) {
  if (cell_count < cells_.size()) [[unlikely]] {
    if (cell_count == 1 && without_leading(" \t", row).empty()) return;
    std::ranges::fill(std::span(cells_).subspan(cell_count), std::string_view());
  }
  for (const std::size_t position : columns_->positions)
    values_.push_back(value_of(cells_[position]));
  row_starts_.push_back(row.data());
  if (values_.size() >= values_in_batch) flush();
}

void row_splitter::flush() {
  if (values_.empty()) return;
  try {
    sink_.add_rows(values_, columns_->positions.size());
  } catch (const refused_line&) {
    find_refused_row();
    throw;
  }
  values_.clear();
  row_starts_.clear();
}

// A sink may go through a batch column by column, and so refuse a later row first.
void row_splitter::find_refused_row() {
  const std::size_t width = columns_->positions.size();
  for (std::size_t row = 0; row < row_starts_.size(); ++row) {
    const auto values = std::span(values_).subspan(row * width, width);
    try {
      sink_.add_rows(values, width);
    } catch (const refused_line& refusal) {
      std::size_t column = 0;
      while (column + 1 < width && values[column].data() != refusal.line.data()) ++column;
      throw refused_line(std::string(refusal.what()) + ", in column " +
                             cited(columns_->names[columns_->positions[column]]),
                         {row_starts_[row], 0});
    }
  }
}

}  // namespace distinct
