// run_if_supported FEATURE PROGRAM: runs a test built for an x86 feature, or reports it as skipped.
// The check is a program of its own, since any code in the test may use the feature.

#include <unistd.h>

#include <iostream>
#include <string_view>

int main(int argc, char** argv) {
  if (argc < 3) return 2;
  const std::string_view feature = argv[1];
  const bool avx2 = __builtin_cpu_supports("avx2");
  const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq");
  if (!(feature == "avx512" ? avx512 : avx2)) {
    std::cout << "skipped: this processor lacks " << feature << '\n';
    return 77;
  }
  execv(argv[2], argv + 2);
  std::cerr << "cannot run " << argv[2] << '\n';
  return 1;
}
