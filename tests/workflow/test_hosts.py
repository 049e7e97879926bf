"""moonfix inside someone else's program, and on machines that are not as they should be."""

import json
import multiprocessing
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
import spiceypy
from interpreter import python
from samples import ET_S, FIRST, STATES, assert_right

import moonfix
from moonfix import Ephemeris, InputError
from moonfix.bundle import ROOT
from moonfix.moon import files
from moonfix.moon.environment import Environment

PREDICT = (
    f"moonfix.propagate(moonfix.Ephemeris.from_states(7e8, {FIRST.tolist()}), 7e8, 1).states[-1, 0]"
)


def job(day):
    """Reads the planetary kernels at a date of its own, and then locates."""
    made = moonfix.simulate(80, 0, 1, start_et_s=7e8 + 4e6 * day, ephemeris_error="exact")
    fix = moonfix.locate(made.observations, made.ephemeris, "exact")
    return [
        *made.ephemeris.states[-1],
        *fix.position_km,
        moonfix.format_utc(made.ephemeris.et_s[0]),
    ]


@pytest.mark.parametrize(
    "pool", [multiprocessing.get_context("fork").Pool, ThreadPoolExecutor], ids=["fork", "threads"]
)
def test_workers_give_the_serial_results(pool):
    serial = list(map(job, range(16)))
    with pool(3) as workers:
        assert list(workers.map(job, range(16))) == serial


def test_the_users_spice_and_ours_do_not_touch(tmp_path):
    rival = (
        files.FRAMES.read_text()
        .replace("67.8526", "900.0")
        .replace("31008\n   FRAME_31008_CENTER", "31006\n   FRAME_31008_CENTER")
    )
    (tmp_path / "mine.tf").write_text(rival)
    code = f"""
import sys, moonfix
ours = {PREDICT}
import spiceypy
assert spiceypy.ktotal("ALL") == 0 and not spiceypy.expool("DELTET/K")
spiceypy.furnsh(sys.argv[1])
theirs = spiceypy.gdpool("TKFRAME_31009_ANGLES", 0, 3)[0]
assert {PREDICT} == ours and spiceypy.gdpool("TKFRAME_31009_ANGLES", 0, 3)[0] == theirs == 900
assert spiceypy.ktotal("ALL") == 1
for clear in (spiceypy.clpool, spiceypy.kclear):
    clear()
    assert {PREDICT} == ours and moonfix.format_utc(7e8, 0) == "2022-03-08T08:25:31"
print("apart")
"""
    assert python(code, tmp_path / "mine.tf") == "apart"


def test_a_host_keeps_its_own_copy_of_our_kernels():
    """The tests' session has loaded the very files that moonfix reads."""
    theirs = spiceypy.pxform("J2000", "MOON_PA", 1e8), spiceypy.spkgps(399, 1e8, "J2000", 301)[0]
    job(-50)
    assert (spiceypy.pxform("J2000", "MOON_PA", 1e8) == theirs[0]).all()
    assert (spiceypy.spkgps(399, 1e8, "J2000", 301)[0] == theirs[1]).all()


def test_moonfix_waits_while_a_host_thread_holds_the_lock():
    with ThreadPoolExecutor() as pool:
        with moonfix.SPICE_LOCK:
            waiting = pool.submit(Environment.from_spice, 2e8, 2e8)
            with pytest.raises(TimeoutError):
                waiting.result(timeout=0.2)
        assert waiting.result().table.shape[1] == 15


def test_the_library_needs_no_name_that_windows_lacks(tmp_path):
    code = f"""
import os, numba, spiceypy, moonfix
del os.getuid, os.register_at_fork, os.memfd_create, os.RTLD_LOCAL
print({PREDICT})
"""
    assert float(python(code, NUMBA_CACHE_DIR=str(tmp_path))) == pytest.approx(eval(PREDICT))


def test_locate_gives_the_same_fix_without_the_compiler(tmp_path):
    moonfix.simulate(80, 40, 2).write(tmp_path)
    arguments = "locate", tmp_path / "observations.csv", "--ephemeris", tmp_path / "ephemeris.oem"
    code = "import sys; from moonfix.cli import main; main([*sys.argv[1:], '--json'])"
    plain, compiled = (json.loads(python(code, *arguments, NUMBA_DISABLE_JIT=on)) for on in "10")
    assert plain["position_km"] == pytest.approx(compiled["position_km"], abs=1e-5)


@pytest.mark.parametrize("suffix", [".bsp", ".oem"])
def test_long_paths(tmp_path, suffix):
    path = tmp_path / ("é" * 100) / ("d" * 200) / ("n" * 251 + suffix)
    moonfix.write_ephemeris(path, Ephemeris.from_states(ET_S, STATES))
    assert_right(moonfix.read_ephemeris(path))
    for use in (
        moonfix.read_ephemeris,
        lambda name: moonfix.write_ephemeris(name, Ephemeris.from_states(ET_S, STATES)),
    ):
        with pytest.raises(InputError, match="File name too long"):
            use(path.with_stem("n" * 300))
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", ["LEAP_SECONDS", "PLANETS", "ORIENTATION", "FRAMES", "GRAVITY"])
@pytest.mark.parametrize("state", ["is missing", "is damaged or cut short"])
def test_a_data_file_that_is_missing_or_cut_is_named(tmp_path, name, state):
    real, path = getattr(files, name), tmp_path / "data"
    if "cut" in state:
        with real.open("rb") as file:
            path.write_bytes(file.read(min(real.stat().st_size * 9 // 10, 100_000)))
    code = f"""
import pathlib, sys, moonfix
from moonfix.moon import environment, files, gravity
files.{name} = pathlib.Path(sys.argv[1])
try:
    moonfix.parse_time("2024-01-01")
    gravity.read_field(150)
    environment.Environment.from_spice(0, 1)
except moonfix.InputError as error:
    print(error)
"""
    assert python(code, path).startswith(f"{path}: this data file of moonfix {state}; reinstall")


@pytest.fixture
def probe(tmp_path):
    """A copy of the package with one more kernel, which calls a function of another module."""
    shutil.copytree(ROOT / "src", tmp_path / "src")
    (tmp_path / "src/moonfix/probe.py").write_text(
        "from moonfix.numeric.jit import kernel\nfrom moonfix.numeric.vector import norm\n"
        "@kernel\ndef length(): return norm((3.0, 4.0, 0.0))\n"
    )

    def length(**environment):
        """Its value, and how many times the process compiled it."""
        code = "from moonfix.probe import length as f; print(f(), len(f.stats.cache_misses))"
        return python(code, PYTHONPATH=str(tmp_path / "src"), **environment)

    return length


@pytest.mark.parametrize("has_home", [True, False])
def test_code_compiles_once_and_notices_an_edit_in_another_file(tmp_path, probe, has_home):
    # Not even root can make a folder inside a file.
    home = tmp_path / ("home" if has_home else "src/moonfix/probe.py/home")
    places = {
        "HOME": str(home),
        "TMPDIR": str(tmp_path),
        "XDG_CACHE_HOME": "",
        "NUMBA_CACHE_DIR": "",
    }
    with ThreadPoolExecutor() as pool:
        assert {one.split()[0] for one in pool.map(lambda _: probe(**places), range(3))} == {"5.0"}
    assert probe(**places) == "5.0 0"
    vector = tmp_path / "src/moonfix/numeric/vector.py"
    vector.write_text(vector.read_text().replace("math.sqrt(dot(a, a))", "dot(a, a)"))
    assert probe(**places) == "25.0 1"


def test_a_damaged_cache_of_compiled_code_is_rebuilt(tmp_path, probe):
    probe(NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:30])
    assert probe(NUMBA_CACHE_DIR=str(tmp_path / "cache")) == "5.0 1"


def test_each_user_of_a_shared_folder_keeps_compiled_code(tmp_path, probe):
    shared = {"NUMBA_CACHE_DIR": str(tmp_path / "shared")}
    assert probe(**shared) == "5.0 1"
    (own,) = (tmp_path / "shared").iterdir()
    assert own.name == f"moonfix-{os.getuid()}"
    # As if another user had come first, and had left a folder that this one cannot enter.
    own.rename(own.with_name("moonfix-54321")).chmod(0)
    assert [probe(**shared), probe(**shared)] == ["5.0 1", "5.0 0"]
    own.with_name("moonfix-54321").chmod(0o700)


def test_code_is_never_loaded_from_a_folder_that_others_can_write(tmp_path, probe):
    places = {"NUMBA_CACHE_DIR": str(tmp_path / "shared"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    probe(**places)
    next((tmp_path / "shared").iterdir()).chmod(0o777)
    assert [probe(**places), probe(**places)] == ["5.0 1", "5.0 0"]
