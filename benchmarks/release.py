"""This version beside an earlier commit. Arguments: the commit, then any of: locate, studies.

Both run in this environment. The studies run at the same time on one core each, so that both
meet the same load. Then their tables are compared.
"""

import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from agreement import compare
from processes import moonfix, python

HERE = Path(__file__).resolve().parents[1]
# All that the first release made, but for three outputs that now draw on later studies too.
STUDIES = [
    *(f"figure_{number}" for number in range(1, 11)),
    *(f"table_{number}" for number in range(1, 13) if number != 11),
    *(f"figure_{name}" for name in ("predicted", "correlated", "real_orbit", "convergence")),
    *("figure_stability", "accuracy", "realistic_accuracy", "diagnostics"),
]
IN_PROCESS = """
import sys, timeit, moonfix
def fix():
    log = moonfix.read_observations(sys.argv[1])
    orbit = moonfix.read_ephemeris(sys.argv[2])
    return timeit.timeit(lambda: moonfix.locate(log, orbit), number=1)
print(min(fix() for _ in range(6)))
"""


def locate(versions: dict[str, Path], scratch: Path) -> None:
    moonfix("simulate", "--latitude", 85, "--longitude", 30, "--passes", 10, "-o", scratch)
    log, orbit = scratch / "observations.csv", scratch / "ephemeris.oem"
    calls_s, commands_s = defaultdict(list), defaultdict(list)
    for _ in range(3):
        for name, source in versions.items():
            calls_s[name].append(float(python("-c", IN_PROCESS, log, orbit, source=source).output))
            command = moonfix("locate", log, "--ephemeris", orbit, source=source)
            commands_s[name].append(command.wall_s)
    for name in versions:
        call_s, command_s = min(calls_s[name]), min(commands_s[name])
        print(f"{name}: ten-pass locate in {call_s:.3f} s, or {command_s:.2f} s as a command")


def studies(versions: dict[str, Path], scratch: Path) -> None:
    def cpu_s(name: str) -> float:
        options, source = ("--cores", 1), versions[name]
        quick = source / "config" / "quick.yaml"
        compiling = "realistic_accuracy", "figure_real_orbit", "--configfile", quick
        moonfix("reproduce", scratch / f"{name} warm", *compiling, *options, source=source)
        cost = moonfix("reproduce", scratch / f"{name} run", *STUDIES, *options, source=source)
        print(f"{name}: the studies take {cost}", flush=True)
        return cost.cpu_s

    with ThreadPoolExecutor() as pool:
        earlier_s, current_s = pool.map(cpu_s, versions)
    print(f"ratio of CPU times: {current_s / earlier_s:.2f}")
    compare(*(scratch / f"{name} run" / "results" for name in versions))


commit, *wanted = sys.argv[1:] or ["50ee59a"]
with tempfile.TemporaryDirectory() as folder:
    earlier = Path(folder, "source")
    subprocess.run(["git", "clone", "--quiet", "--no-checkout", HERE, earlier], check=True)
    subprocess.run(["git", "-C", earlier, "checkout", "--quiet", commit], check=True)
    versions = {commit: earlier, "current": HERE}
    for source in versions.values():
        python("-m", "compileall", "-q", source / "src")
    for benchmark in (locate, studies):
        if benchmark.__name__ in wanted or not wanted:
            benchmark(versions, Path(folder))
