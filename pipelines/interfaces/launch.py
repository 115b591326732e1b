"""The `fuelswitch` program: settings that only a process of our own may make, then the command line."""

import gc
import os
import sys


def main() -> int:
    # numpy would start a thread for each core, for matrix work that we never do.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # polars' allocator would hand large buffers back to the system at once, and pay to have them cleared again.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "narenas:1,oversize_threshold:0,dirty_decay_ms:5000")
    # The libraries make many lasting objects as they load, and searching them for garbage is a tenth of a short run.
    gc.set_threshold(1_000_000)
    # pandera would load it wherever it is installed, to make test data.
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]
    from fuelswitch.pipelines.interfaces import cli

    status = cli.main(sys.argv[1:])
    gc.freeze()
    return status
