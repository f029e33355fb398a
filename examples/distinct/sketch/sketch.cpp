#include "sketch/sketch.hpp"

#include <sstream>

#include "input/line_sink.hpp"
#include "sketch/backends.hpp"

namespace distinct {

std::unique_ptr<sketch> make_sketch(const sketch_choice& choice) {
  return backend_of(choice.format).make_sketch(choice);
}

std::unique_ptr<sketch> make_empty_union(load_options options) {
  sketch_choice usual;
  usual.format = options.format;
  usual.seed = options.seed;
  options.limit = cardinality::read_limit::none();
  const auto all = backend_of(options.format).make_union(options);
  if (options.size) usual.algorithm = "kmv";
  std::istringstream stored(make_sketch(usual)->to_bytes(cardinality::encoding::plain));
  all->read(stored);
  return all->finish().whole;
}

std::string algorithm_names() { return listed(own_algorithms()); }

std::string_view size_name(std::string_view algorithm) {
  if (algorithm == "kmv") return "k";
  return algorithm == "linear_counting" ? "bits" : "precision";
}

}  // namespace distinct
