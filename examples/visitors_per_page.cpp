// GROUP BY page, COUNT(DISTINCT user), for each day and then for the whole week.

#include <iostream>
#include <sstream>
#include <string>

#include <cardinality/cardinality.hpp>

int main() {
  std::stringstream archive;  // stands for a file
  for (int day = 0; day < 7; ++day) {
    cardinality::sketch_map<std::string> visitors{11};
    for (int user = 10'000 * day; user < 10'000 * day + 40'000; ++user) {
      visitors.add("/home", user);
      if (user % 200 == 0) visitors.add("/pricing", user);
      if (user % 25'000 == 0) visitors.add("/legal", user);
    }
    cardinality::serialize(visitors, archive, cardinality::encoding::compact);
  }

  cardinality::sketch_map<std::string> week{11};
  for (int day = 0; day < 7; ++day) cardinality::merge_serialized(week, archive);
  for (const auto& [page, estimate] : week.top(10)) {
    const auto [lower, upper] = week.bounds(page, 0.999);
    std::cout << page << ": " << week.count(page) << " (" << lower << " to " << upper << ")\n";
  }
  std::cout << "whole site: " << week.total().count() << '\n';
}
