#pragma once

// Keys as the tool prints them.

#include <string>

#include <cardinality/dynamic.hpp>

namespace distinct {

inline bool is_control(char byte) {
  return static_cast<unsigned char>(byte) < ' ' || byte == '\x7F';
}

/// A cell for each member, with tabs between them. NULL is "\N". If it is `escaped`, each text
/// stays one cell, from which its bytes can be recovered.
std::string cells_of(const cardinality::any_key& key, bool escaped);

/// A value of JSON, which for a tuple is an array.
std::string json_of(const cardinality::any_key& key);

}  // namespace distinct
