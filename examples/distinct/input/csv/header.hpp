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
  explicit header(std::vector<std::string> names);

  /// Columns that are numbered from 1.
  static header numbered(std::size_t count);

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// Whether each name stands for one column or more.
  [[nodiscard]] bool has_all(std::span<const std::string> wanted) const;

  /// The column with exactly this name, or else with it in another case or with other spaces around
  /// it. If there is not just one, it throws an error that goes on from "line 1 ".
  [[nodiscard]] std::size_t position_of(const std::string& wanted) const;

  /// The names, as a list for people.
  [[nodiscard]] std::string listed() const;

 private:
  [[nodiscard]] std::vector<std::size_t> matches_of(const std::string& wanted) const;

  std::vector<std::string> names_;
  std::vector<std::wstring> loose_names_;
};

}  // namespace distinct
