#include "input/csv/row_splitter.hpp"

#include <algorithm>

namespace distinct {
namespace {

// Sketches are fastest on long batches, and a batch of this size still fits in the cache.
constexpr std::size_t values_in_batch = 8192;

}  // namespace

std::string_view field_with_rows(const marked_text& text, std::size_t columns) {
  if (text.syntax().separator != '\t' || !text.has_quoted_line_ends()) return {};
  std::string_view first;
  std::ptrdiff_t majority = 0;  // Multi-line fields that look like rows, minus the others.
  text.for_each_field([&](written_field field) {
    std::size_t lines = 0;  // After the first, and not empty.
    for (std::size_t at = 1; at < field.text.size(); ++at) {
      const line_ends ends = text.syntax().ends;
      if (ends.include(field.text[at - 1]) && !ends.include(field.text[at])) ++lines;
    }
    if (lines == 0) return true;
    // Rows may be short, so over half of the expected tabs is enough. Doubled quotes mean real CSV.
    const auto tabs = static_cast<std::size_t>(std::ranges::count(field.text, '\t'));
    const bool like_rows = (columns == 1 || 2 * tabs > lines * (columns - 1)) &&
                           field.text.find(R"("")") == std::string_view::npos;
    if (like_rows && first.empty()) first = field.text;
    majority += like_rows ? 1 : -1;
    return true;
  });
  return majority >= 0 ? first : std::string_view();
}

void row_splitter::split(const marked_text& text, const column_choice& columns) {
  columns_ = &columns;
  syntax_ = text.syntax();
  text_ = text.rows();
  if (text_.empty()) return;
  if (unquoted_.size() < text_.size()) unquoted_.resize(text_.size());
  const std::size_t width = columns.names.size();
  const std::span<const std::size_t> positions = columns.positions;
  starts_.resize(width + 1);
  row_starts_.resize(values_in_batch / positions.size() + 1);
  values_.resize(row_starts_.size() * positions.size());
  rows_ = 0;

  const char** const starts = starts_.data();
  starts[0] = text_.data();
  text.for_each_field([=, this, count = std::size_t{0}](written_field field) mutable {
    if (field.broken) [[unlikely]]
      refuse_broken(field.text);
    const char* const next = field.text.data() + field.text.size() + 1;
    if (++count <= width) [[likely]] {
      starts[count] = next;
    } else {
      check_extra(field.text, count);
    }
    if (!field.ends_row) return true;
    if (!is_empty_row({starts[0], next - 1}, count)) [[likely]]
      add_row(count, positions);
    starts[0] = next;
    count = 0;
    return true;
  });
  flush();
}

inline std::string_view row_splitter::value_of(std::string_view written) {
  return value_in(written, syntax_, unquoted_.data() + (written.data() - text_.data()));
}

/// Whether `row` has only separators, or only spaces. With `--trim` it may have both.
inline bool row_splitter::is_empty_row(std::string_view row, std::size_t fields) const {
  if (syntax_.trims && without_leading(std::string{' ', syntax_.separator}, row).empty())
    return true;
  return row.size() + 1 == fields || (fields == 1 && without_leading(" \t", row).empty());
}

void row_splitter::refuse_broken(std::string_view written) {
  flush();
  throw refused_line(std::string(broken_quotes), written);
}

void row_splitter::check_extra(std::string_view written, std::size_t number) {
  if (without_leading(" ", value_of(written)).empty()) return;
  flush();
  throw too_wide_row("has more filled cells than the " +
                         std::string(columns_->has_header ? "header" : "first row") + ": cell " +
                         std::to_string(number) + " is " + cited(value_of(written)) +
                         ", and the last column is " + cited(columns_->names.back()),
                     {starts_.front(), 0});
}

inline void row_splitter::add_row(std::size_t fields, std::span<const std::size_t> positions) {
  const char* const* const starts = starts_.data();
  std::string_view* value = &values_[rows_ * positions.size()];
  for (const std::size_t at : positions)
    *value++ = at < fields ? value_of({starts[at], starts[at + 1] - 1}) : std::string_view();
  row_starts_[rows_] = starts[0];
  if (++rows_ == row_starts_.size()) flush();
}

void row_splitter::flush() {
  if (rows_ == 0) return;
  const std::size_t width = columns_->positions.size();
  try {
    sink_.add_rows(std::span(values_).first(rows_ * width), width);
  } catch (const refused_line&) {
    find_refused_row();
    throw;
  }
  rows_ = 0;
}

// A sink may go through a batch column by column, and so refuse a later row first.
void row_splitter::find_refused_row() {
  const std::size_t width = columns_->positions.size();
  for (std::size_t row = 0; row < rows_; ++row) {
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
