// mpirun mpi_count FILE: each rank counts its shard of ten million events by two million users. One
// reduction combines them, and rank 0 prints the count and stores the sketch.

#include <mpi.h>

#include <cstddef>
#include <fstream>
#include <iostream>
#include <vector>

#include <cardinality/estimators/hyperloglog.hpp>
#include <cardinality/io/streams.hpp>
#include <cardinality/storage/borrowed_storage.hpp>

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: mpirun mpi_count FILE\n";
    return 2;
  }
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  constexpr int register_count = 1 << 14;
  std::vector<std::byte> registers(register_count);
  cardinality::hyperloglog<cardinality::default_hasher, cardinality::borrowed_storage> users{
      14, {}, registers};
  for (int event = rank; event < 10'000'000; event += ranks) users.add(event % 2'000'000);

  // To merge HyperLogLogs is to take the maximum of each register, which MPI has built in.
  MPI_Allreduce(MPI_IN_PLACE, registers.data(), register_count, MPI_UINT8_T, MPI_MAX,
                MPI_COMM_WORLD);
  MPI_Finalize();
  if (rank != 0) return 0;

  std::ofstream file(argv[1], std::ios::binary);
  if (!serialize(users, file).flush()) {
    std::cerr << "cannot write " << argv[1] << '\n';
    return 1;
  }
  std::cout << users.count() << '\n';
}
