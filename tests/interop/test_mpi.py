import os
import unittest

from support import run, scratch_folder

# mpirun listens on every interface that there is, so it gets a network that has only loopback.
ISOLATED = (
    "unshare",
    "--map-root-user",
    "--net",
    "sh",
    "-c",
    'ip link set lo up && exec "$@"',
    "sh",
)
MPIRUN = (
    *ISOLATED,
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "btl",
    "self,vader",
)


class Mpi(unittest.TestCase):
    def test_any_number_of_ranks_gives_the_same_bytes(self):
        folder = scratch_folder(type(self))
        for ranks in (1, 2, 5):
            count = run(*MPIRUN, "-n", ranks, os.environ["MPI_COUNT"], folder / str(ranks))
            self.assertAlmostEqual(int(count) / 2_000_000, 1, delta=4 * 1.04 / 128)
            self.assertEqual((folder / str(ranks)).read_bytes(), (folder / "1").read_bytes())
