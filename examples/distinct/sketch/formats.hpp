#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace distinct {

/// Whose hash function and bytes a sketch has. A switch over these has no `default`, so that the
/// compiler finds each place that lacks a new one.
enum class sketch_format : std::uint8_t {
  own,
  redis,
  postgresql,
  datasketches,
  theta,
  bigquery,
  trino
};

std::vector<sketch_format> all_formats();

/// What `--format` calls it.
std::string_view format_name(sketch_format format);

/// The format of this name, or an error that lists them.
sketch_format format_named(const std::string& name);

/// Their names, as a list for people.
std::string format_names();

}  // namespace distinct
