"""What the tool does with signals and with a non-blocking pipe.

python3 process_test.py DISTINCT
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest

DISTINCT = sys.argv[1]
KEYS = 100_000
ROWS = b"".join(b"key%d\tx\n" % i for i in range(KEYS))


def start(*options, **streams):
    child = subprocess.Popen(
        [DISTINCT, "count", "--by-key", *options], stdin=subprocess.PIPE, **streams
    )
    with child.stdin:
        child.stdin.write(ROWS)
    return child


class Process(unittest.TestCase):
    def test_a_full_pipe_is_waited_for(self):
        for options in [], ["--save", "-"], ["--save", "/dev/stderr"]:
            reader, writer = os.pipe()
            os.set_blocking(writer, False)
            streams = {"stdout": subprocess.DEVNULL}
            streams["stderr" if "/dev/stderr" in options else "stdout"] = writer
            child = start(*options, **streams)
            os.close(writer)
            with self.subTest(options=options), open(reader, "rb") as pipe:
                pipe.peek(1)
                time.sleep(0.2)  # The tool has begun to write far more than a pipe holds.
                output = pipe.read()
                self.assertEqual(child.wait(), 0)
                if options:
                    output = subprocess.check_output([DISTINCT, "merge", "-"], input=output)
                self.assertEqual(output.count(b"\t1\n"), KEYS)

    def test_a_signal_during_a_save_leaves_no_partial_file(self):
        for number in signal.SIGTERM, signal.SIGHUP:
            with self.subTest(signal=number), tempfile.TemporaryDirectory() as folder:
                child = start("--save", "keys", cwd=folder, stdout=subprocess.PIPE)
                while not os.listdir(folder) and child.poll() is None:
                    pass
                child.send_signal(number)
                with child.stdout:  # It cannot end by itself, since nobody reads its output.
                    self.assertEqual(child.wait(), -number)
                self.assertEqual(os.listdir(folder), ["keys"])


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
