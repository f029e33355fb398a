#pragma once

// Keys as the tool prints them.

#include <string>

#include <cardinality/dynamic.hpp>

namespace distinct {

/// Whether `byte` is an ASCII control character.
inline bool is_control(char byte) {
  return static_cast<unsigned char>(byte) < ' ' || byte == '\x7F';
}

/// `key` as tab-separated fields, one for each member. NULL is "\N". If `escaped`, backslashes and
/// control characters are escaped, so that each text stays one field and can be recovered.
std::string tab_separated(const cardinality::any_key& key, bool escaped);

/// `key` as a JSON value. A tuple becomes an array.
std::string json_of(const cardinality::any_key& key);

}  // namespace distinct
