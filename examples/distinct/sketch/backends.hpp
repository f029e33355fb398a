#pragma once

// How each of the two kinds of `sketch` is made.

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "sketch/sketch.hpp"

namespace distinct {

std::span<const std::string_view> own_algorithms();
std::unique_ptr<sketch> make_own_sketch(const sketch_choice& choice);
std::unique_ptr<sketch> read_own_sketches(std::span<const std::string> paths,
                                          const load_options& options);
std::unique_ptr<sketch> make_foreign_sketch(const sketch_choice& choice);
std::unique_ptr<sketch> read_foreign_sketches(std::span<const std::string> paths,
                                              const load_options& options);

}  // namespace distinct
