"""`make bench`: every benchmark beside its baseline, at the usual size and at ten times that.

Each runs in a process of its own, so that its peak memory can be told apart.
"""

import argparse
import os
import pkgutil
import platform
import subprocess
import sys
from importlib import import_module

import benchmarks
from benchmarks.measure import watch

NAMES = [
    module.name.removeprefix("bench_")
    for module in pkgutil.iter_modules(benchmarks.__path__)
    if module.name.startswith("bench_")
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(NAMES)}")
    parser.add_argument("--scale", type=int, action="append", help="default: 1 and 10")
    parser.add_argument("--here", action="store_true", help="in this process, as for a profiler")
    arguments = parser.parse_args()
    if unknown := set(arguments.names).difference(NAMES):
        parser.error(f"there is no benchmark {min(unknown)!r}")
    cases = [
        (name, scale) for name in arguments.names or NAMES for scale in arguments.scale or (1, 10)
    ]
    if arguments.here:
        for name, scale in cases:
            for measurement in import_module(f"benchmarks.bench_{name}").run(scale):
                print(f"  {measurement}", flush=True)
        return 0
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    failed = False
    for name, scale in cases:
        print(f"\n{name}, scale {scale}", flush=True)
        command = [sys.executable, "-m", "benchmarks", name, "--scale", str(scale), "--here"]
        with subprocess.Popen(command) as child:
            print(f"  Peak memory, baselines included: {watch(child) / 1e9:.2f} GB", flush=True)
        failed |= bool(child.returncode)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
