#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace distinct {

/// The names of a table's columns.
class header {
 public:
  /// Takes the names in column order.
  explicit header(std::vector<std::string> names);

  /// A header for `count` columns, named "1", "2" and so on.
  static header numbered(std::size_t count);

  /// The names in column order.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Whether each name in `wanted` matches at least one column.
  [[nodiscard]] bool has_all(std::span<const std::string> wanted) const;

  /// The position of the column named `wanted`. If no name matches exactly, case and surrounding
  /// spaces are ignored. Throws unless exactly one matches, with a message that follows "line 1 ".
  [[nodiscard]] std::size_t position_of(const std::string& wanted) const;

  /// The names, quoted and separated by commas, for an error message.
  [[nodiscard]] std::string listed() const;

 private:
  [[nodiscard]] std::vector<std::size_t> matches_of(const std::string& wanted) const;

  std::vector<std::string> names_;
  std::vector<std::wstring> loose_names_;
};

}  // namespace distinct
