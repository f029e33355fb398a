// How many of the newsletter's readers also hear the podcast?

#include <iostream>

#include <cardinality/estimators/kmv_sets.hpp>

int main() {
  cardinality::kmv readers{4096};
  cardinality::kmv listeners{4096};
  for (int user = 0; user < 300'000; ++user) readers.add(user);
  for (int user = 200'000; user < 400'000; ++user) listeners.add(user);

  const auto show = [](const char* label, const auto& people) {
    const auto [lower, upper] = people.bounds(0.999);
    std::cout << label << ": " << people.count() << " (" << lower << " to " << upper << ")\n";
  };
  show("both", set_intersection(readers, listeners));
  show("only readers", set_difference(readers, listeners));
  std::cout << "Jaccard index: " << jaccard(readers, listeners) << '\n';
}
