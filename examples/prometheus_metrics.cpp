// Counts the distinct lines of standard input, and serves Prometheus metrics about that on loopback
// until the input ends. It prints the address to scrape, and then the count after each line.

#include <cstddef>
#include <iostream>
#include <memory>
#include <string>

#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/gauge.h>
#include <prometheus/registry.h>

#include <cardinality/adaptors/observed.hpp>
#include <cardinality/estimators/hyperloglog_plus_plus.hpp>

class prometheus_observer {
 public:
  explicit prometheus_observer(prometheus::Registry& registry)
      : items_(counter(registry, "sketch_items_total")),
        merges_(counter(registry, "sketch_merges_total")),
        distinct_(&prometheus::BuildGauge().Name("sketch_distinct").Register(registry).Add({})) {}

  void on_add(std::size_t items) { items_->Increment(static_cast<double>(items)); }
  void on_merge() { merges_->Increment(); }
  void on_estimate(double estimate) { distinct_->Set(estimate); }
  void on_clear() { distinct_->Set(0); }

 private:
  static prometheus::Counter* counter(prometheus::Registry& registry, const std::string& name) {
    return &prometheus::BuildCounter().Name(name).Register(registry).Add({});
  }

  prometheus::Counter* items_;
  prometheus::Counter* merges_;
  prometheus::Gauge* distinct_;
};

int main() {
  const auto registry = std::make_shared<prometheus::Registry>();
  cardinality::observed lines{cardinality::hyperloglog_plus_plus{14},
                              prometheus_observer(*registry)};

  prometheus::Exposer server("127.0.0.1:0");
  server.RegisterCollectable(registry);
  std::cout << std::unitbuf << "http://127.0.0.1:" << server.GetListeningPorts().front()
            << "/metrics\n";

  for (std::string line; std::getline(std::cin, line);) {
    lines.add(line);
    std::cout << lines.count() << '\n';
  }
}
