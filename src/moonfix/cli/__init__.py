"""The `moonfix` command: its arguments, and how it ends."""

import argparse
import logging
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import moonfix
from moonfix.cli import commands
from moonfix.collector import collect_garbage_seldom
from moonfix.effects import EFFECTS
from moonfix.errors import MoonfixError

_QUALITIES = (
    "operational, predicted, reconstructed, exact, or rms values in metres: ALONG,CROSS,RADIAL at"
    " the start, and perhaps three more that a day adds. Default: the file's covariance, else"
    " operational; for a simulated orbit, predicted"
)
_ORBIT_FORMATS = "SPK, CCSDS OEM, STK .e, Horizons vector table or trajectory CSV"
_OSCILLATORS = "rubidium (the default), csac, ocxo, tcxo, or the coefficients h0,h-1,h-2"
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)e[-+]?\d+|-\d+\.", re.I)
_SITE = "LAT", "LON", "HEIGHT_M"

# The `add_argument` of a parser or of a group.
Add = Callable[..., Any]


class _Once(argparse.Action):
    """Stores a flag's value. argparse's own action would keep only the last of several."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        given: argparse.Namespace,
        values: Any,
        flag: str | None = None,
    ) -> None:
        if flag and getattr(given, self.dest) not in (self.default, values):
            parser.error(f"{flag} is given twice, with different values")
        setattr(given, self.dest, values)


def _add_frame_and_centre(add: Add) -> None:
    add("--ephemeris-frame", dest="frame", metavar="NAME", help="if the file leaves it open")
    add("--ephemeris-centre", "--ephemeris-center", dest="centre", metavar="BODY", help="the same")


def _add_ephemeris_quality(add: Add) -> None:
    add("--ephemeris-error", metavar="QUALITY", help=_QUALITIES)
    add(
        "--ephemeris-age-h",
        type=float,
        metavar="H",
        help="a prediction's age when it is first used",
    )


def _add_links(add: Add) -> None:
    add("--two-way", action="store_true", help="the signal goes there and back")
    add(
        "--range-bias-m", type=float, metavar="SIGMA", help="of each link; default: 1, or 3 two-way"
    )
    add(
        "--clock-sync-m", type=float, metavar="SIGMA", help="the satellites keep one time this well"
    )


def _add_terrain(add: Add, purpose: str) -> None:
    add("--terrain", type=Path, metavar="DEM", help=f"a map of heights, GeoTIFF or PDS, {purpose}")
    add("--terrain-unit", metavar="UNIT", help="of its values: m, km, ft or a number of metres")


def _add_assumptions(parser: argparse.ArgumentParser) -> None:
    """What `locate` is told, and `plan` assumes."""
    add = parser.add_argument_group("what is known").add_argument
    _add_ephemeris_quality(add)
    _add_links(add)
    add("--transmitter-oscillator", choices=("uso", "ocxo"), help="default: uso")
    add("--oscillator", metavar="KIND", help=_OSCILLATORS)
    add("--time-error-s", type=float, metavar="SIGMA", help="of a constant error in the time tags")
    add("--height-m", type=float, metavar="M", help="a known height over 1737.4 km")
    add("--height-error-m", type=float, metavar="SIGMA", help="of that height, or of the map")
    add("--reference-site", type=float, nargs=3, metavar=_SITE, help="of a reference receiver")
    add("--reference-error-m", type=float, metavar="SIGMA", help="of that site, on each axis")
    add("--reference-oscillator", metavar="KIND", help="default: as --oscillator")


def _add_output(parser: argparse.ArgumentParser, picture: str) -> Add:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", type=Path, nargs="?", const=picture, metavar="FILE", help=f"default: {picture}")
    return add


def _add_locate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "observations",
        type=Path,
        nargs="+",
        metavar="LOG",
        help="CSV, CCSDS TDM, STRF or PocketSDR-AFS",
    )
    add("--carrier-hz", type=float, metavar="F", help="default: the file's, else 2.05e9")
    add("--receiver", metavar="NAME", help="the one that is meant, if a log has several")
    each = "the same; it may be repeated, in the order of the satellites"
    add("--transmitter", action="append", default=[], metavar="NAME", help=each)
    add("--signal", action="append", default=[], metavar="NAME", help=each)
    add("--integration-s", type=float, metavar="S", help="each sample is a mean over S seconds")
    add("--start", metavar="TIME", help="leave out earlier samples")
    add("--stop", metavar="TIME", help="leave out later samples")
    spans = "leave out a span; it may be repeated"
    add("--exclude", nargs=2, action="append", default=[], metavar=("FROM", "TO"), help=spans)
    rough = "a rough place, with its standard deviation"
    add("--near", type=float, nargs=3, metavar=("LAT", "LON", "KM"), help=rough)
    add("--method", choices=("orbit-aware", "three-step"), help="three-step is the paper's")

    add = parser.add_argument_group("further files").add_argument
    uploads = f"{_ORBIT_FORMATS}; repeat it for each upload"
    add("--ephemeris", type=Path, action="append", required=True, metavar="FILE", help=uploads)
    _add_frame_and_centre(add)
    add(
        "--satellite",
        type=Path,
        nargs="+",
        action="append",
        default=[],
        metavar=("LOG", "EPHEMERIS"),
        help="a further one that was heard, with at least one ephemeris; it may be repeated",
    )
    reference = "a reference receiver's log; it may be repeated, in the order of the satellites"
    add("--reference", type=Path, action="append", default=[], metavar="LOG", help=reference)
    _add_terrain(add, "as a prior on the height")
    _add_assumptions(parser)

    add = parser.add_argument_group("a rover").add_argument
    add("--odometry", type=Path, metavar="FILE", help="CSV, or a ROS, TUM or EuRoC export")
    add("--odometry-axes", dest="axes", metavar="AXES", help="mean-earth, enu, ned, flu, ...")
    add("--odometry-heading-deg", dest="heading_deg", type=float, metavar="AZ", help="of forward")
    errors = "SCALE_PERCENT", "HEADING_DEG", "PITCH_DEG", "DISTANCE_M"
    add("--odometry-errors", type=float, nargs=4, metavar=errors, help="default: 1 0.5 0.2 200")
    add("--track", type=Path, metavar="OUT.csv", help="write the smoothed path")
    add = _add_output(parser, "fix.png")
    add("--residuals", type=Path, metavar="OUT.csv", help="write each sample with its residual")
    files = ".json, .geojson or .bsp; it may be repeated"
    add("--output", type=Path, action="append", default=[], metavar="FILE", help=files)


def _add_design(parser: argparse.ArgumentParser) -> None:
    """What `plan` and `simulate` share."""
    add = parser.add_argument_group("the orbit, the link and the horizon").add_argument
    elements = (
        "A_KM E I_DEG NODE_DEG PERILUNE_DEG MEAN_ANOMALY_DEG at the start, for each satellite;"
        " or paper, lro, pathfinder or lcrns"
    )
    add("--orbit", nargs="+", action="extend", metavar="X", help=elements)
    files = "in place of --orbit, a file for each satellite"
    add("--ephemeris", type=Path, nargs="+", action="extend", metavar="FILE", help=files)
    _add_frame_and_centre(add)
    add("--interval-s", type=float, metavar="S", help="between samples; default: 1")
    add("--eirp-dbw", type=float, metavar="P", help="towards the site; default: 0")
    add("--carrier-hz", type=float, metavar="F", help="default: 2.05e9")
    add("--measure", metavar="KINDS", help="doppler (the default), range, or doppler,range")
    add("--range-noise-m", type=float, metavar="SIGMA", help="default: from the link budget")
    add("--mask-deg", type=float, metavar="D", help="the lowest elevation; default: 5")
    add("--real-horizon", action="store_true", help="stand on the packaged grid of heights")
    _add_terrain(add, "to stand on")


def _add_plan(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--site", type=float, nargs=3, required=True, metavar=_SITE)
    add("--start", required=True, metavar="TIME", help="UTC, unless it ends in ' TDB'")
    add("--hours", type=float, required=True, metavar="H")
    _add_design(parser)
    _add_assumptions(parser)
    _add_output(parser, "plan.png")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--latitude", type=float, required=True, metavar="DEG")
    add("--longitude", type=float, required=True, metavar="DEG", help="east")
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--passes", type=int, metavar="N")
    length.add_argument("--hours", type=float, metavar="H")
    add("-o", "--output", type=Path, required=True, metavar="DIR")
    add("--height-m", type=float, metavar="M", help="over 1737.4 km; default: 0")
    add("--start", metavar="TIME", help="default: 2024-04-01")
    add("--seed", type=int, help="default: 0")
    _add_ephemeris_quality(add)
    _add_links(add)
    add("--upload-every-h", type=float, metavar="H", help="default: one upload")
    add("--oscillator", metavar="KIND", help=_OSCILLATORS)
    add("--time-offset-s", type=float, metavar="S", help="how late the time tags are")
    add("--reference-km", type=float, metavar="KM", help="add a reference receiver this far away")
    add("--rover-speed-m-s", type=float, metavar="V", help="drive, and write odometry")
    add("--satellites", type=int, metavar="N", help="in polar planes spread evenly; default: 1")
    effects = f"a systematic error: {', '.join(EFFECTS)}; it may be repeated"
    add("--effect", dest="effects", action="append", choices=EFFECTS, metavar="NAME", help=effects)
    _add_design(parser)


def _add_propagate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", type=Path, required=True, metavar="FILE", help=_ORBIT_FORMATS)
    add("--start", required=True, metavar="TIME", help="UTC, unless it ends in ' TDB'")
    add("--hours", type=float, required=True, metavar="H")
    add("--step", dest="step_s", type=float, metavar="SECONDS", help="of the output; default: 30")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=".csv, .oem or .bsp")
    add("--degree", dest="gravity_degree", type=int, metavar="N", help="of gravity; default: 150")
    forces = "earth, sun, solid_tides, sunlight_pressure"
    add("--without", nargs="+", action="extend", metavar="FORCE", help=forces)
    _add_frame_and_centre(add)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="moonfix", description="Locate a receiver on the Moon from one satellite's Doppler."
    )
    parser.add_argument("--version", action="version", version=f"moonfix {moonfix.__version__}")
    subcommands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, run: object) -> argparse.ArgumentParser:
        sub = subcommands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.register("action", None, _Once)
        sub.set_defaults(run=run, leap_seconds=None)
        if name not in ("reproduce", "verify", "compare", "defaults"):
            sub.add_argument("--leap-seconds", type=Path, metavar="TLS", help="a newer kernel")
        return sub

    _add_locate(
        command("locate", "find a receiver from a Doppler log and an orbit", commands.locate)
    )
    _add_plan(command("plan", "predict the passes and the uncertainty at a site", commands.plan))
    _add_simulate(command("simulate", "write example data for a site", commands.simulate))
    _add_propagate(
        command("propagate", "predict an orbit from one of its states", commands.propagate)
    )
    add = command("reproduce", "replicate the paper in a folder", commands.reproduce).add_argument
    add("folder", type=Path, metavar="DIR")
    add("arguments", nargs=argparse.REMAINDER, help="Snakemake's targets and options")
    add = command(
        "verify", "compare a run with our own published one", commands.verify
    ).add_argument
    add("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="default: this one")
    add("--configfile", type=Path, nargs="+", action="extend", default=[], metavar="FILE")
    add("--run-name", metavar="NAME", help="default: the config's")
    add = command("compare", "compare two runs of the workflow", commands.compare).add_argument
    add("folder", type=Path, metavar="DIR")
    add("name", metavar="NAME", help="the run_name of one, or . if it has none")
    add("other", nargs="?", metavar="OTHER", help="default: the published run")
    command(
        "defaults", "print every key of the workflow's config, with its default", commands.defaults
    )
    return parser


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments[:1] != ["reproduce"]:
        # argparse takes -2.1e3 for a flag. After a blank it is a value, which `float` still reads.
        arguments = [f" {x}" if _NEGATIVE_NUMBER.fullmatch(x) else x for x in arguments]
    given = _parser().parse_args(arguments)
    collect_garbage_seldom()
    if sys.stderr.isatty():
        logging.getLogger("moonfix").addHandler(logging.StreamHandler())
        logging.getLogger("moonfix").setLevel(logging.INFO)
    try:
        if given.leap_seconds:
            moonfix.use_leap_seconds(given.leap_seconds)
        given.run(given)
        sys.stdout.flush()
    except BrokenPipeError:  # as when the output goes to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except MoonfixError as error:
        sys.exit(f"moonfix: {error}")
    except OSError as error:  # such as a full disk, met inside a library
        sys.exit(f"moonfix: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
