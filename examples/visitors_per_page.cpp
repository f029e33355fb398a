// GROUP BY page, COUNT(DISTINCT user). A page with few visitors takes 64 bytes.

#include <iostream>
#include <map>
#include <string>

#include <cardinality/estimators/hyperloglog_plus_plus.hpp>

int main() {
  std::map<std::string, cardinality::hyperloglog_plus_plus<>> visitors;
  for (int user = 0; user < 100'000; ++user) {
    visitors["/home"].add(user);
    if (user % 200 == 0) visitors["/pricing"].add(user);
    if (user % 25'000 == 0) visitors["/legal"].add(user);
  }

  cardinality::hyperloglog_plus_plus site;
  for (const auto& [page, sketch] : visitors) {
    const auto [lower, upper] = sketch.bounds(0.999);
    std::cout << page << ": " << sketch.count() << " (" << lower << " to " << upper << ") in "
              << sketch.memory_usage() << " bytes\n";
    site |= sketch;
  }
  std::cout << "whole site: " << site.count() << '\n';
}
