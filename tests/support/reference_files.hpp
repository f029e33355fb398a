#pragma once

// Files that other implementations wrote. They are not part of the project: the CMake option
// CARDINALITY_VECTORS_DIR says where they are.

#include <cstddef>
#include <fstream>
#include <map>
#include <sstream>
#include <string>
#include <vector>

#include "support/catch.hpp"

namespace testing {

inline std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

inline std::string reference_text(const std::string& name) {
  const std::ifstream file(CARDINALITY_VECTORS_DIR "/" + name, std::ios::binary);
  INFO(name);
  REQUIRE(file.is_open());
  std::ostringstream text;
  text << file.rdbuf();
  return text.str();
}

using row = std::map<std::string, std::string>;

/// The pairs NAME=VALUE of a field.
inline row settings_in(const std::string& text, char separator) {
  row settings;
  for (const std::string& pair : split(text, separator)) {
    settings[pair.substr(0, pair.find('='))] = pair.substr(pair.find('=') + 1);
  }
  return settings;
}

/// The rows of a tab-separated table, by the names in its first line.
inline std::vector<row> reference_table(const std::string& name) {
  std::vector<std::string> columns;
  std::vector<row> rows;
  for (const std::string& line : split(reference_text(name), '\n')) {
    if (line.starts_with('#')) continue;
    if (columns.empty()) {
      columns = split(line, '\t');
      continue;
    }
    const auto fields = split(line, '\t');
    row& added = rows.emplace_back();
    for (std::size_t i = 0; i < fields.size(); ++i) added[columns.at(i)] = fields[i];
  }
  REQUIRE(!rows.empty());
  return rows;
}

}  // namespace testing
