"""The `moonfix` command. Each subcommand imports what it needs, so that `--help` is instant."""

import argparse
import json
import logging
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import moonfix
from moonfix.bundle import DEFAULTS_FILE
from moonfix.collector import collect_garbage_seldom
from moonfix.effects import EFFECTS
from moonfix.errors import InputError, MoonfixError

_QUALITIES = ("exact", "reconstructed", "predicted")
_ORBIT_FORMATS = "SPK, CCSDS OEM, STK .e, Horizons vector table or trajectory CSV"
_OSCILLATORS = "rubidium (the default), csac, ocxo, tcxo, or the coefficients h0,h-1,h-2"
# How much of a long SPK is read. The day before a log tells how old its prediction is.
_MARGIN_S = 3600.0
_BEFORE_THE_LOG_S = 25 * 3600.0
# Flags that go to the function of the same name as they are.
_LOCATE_OPTIONS = (
    "ephemeris_error method ephemeris_age_h oscillator time_error_s height_m height_error_m terrain"
    " reference_site reference_oscillator reference_error_m transmitter_oscillator integration_s"
    " terrain_unit"
)
_SIMULATE_OPTIONS = (
    "height_m ephemeris_error seed ephemeris_age_h upload_every_h oscillator time_offset_s"
    " reference_km rover_speed_m_s effects satellites"
)


def _stated(given: argparse.Namespace, names: str) -> dict[str, Any]:
    """Flags that were left out keep the function's own default."""
    return {name: value for name in names.split() if (value := getattr(given, name)) is not None}


def _refuse_overwriting(output: Path | None, *inputs: Path | None) -> None:
    for path in inputs:
        with suppress(OSError):  # a file that is missing is named when it is read
            if output and path and output.samefile(path):
                raise InputError(f"{output}: is the input; write to another file")


def _time(flag: str, text: str) -> float:
    try:
        return moonfix.parse_time(text)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from error


def _read_satellite(
    given: argparse.Namespace, log: Path, *orbits: Path
) -> tuple["moonfix.Observations", list["moonfix.Ephemeris"]]:
    observations = moonfix.read_observations(log, given.carrier_hz, **_stated(given, "receiver"))
    span_et_s = observations.et_s[0] - _BEFORE_THE_LOG_S, observations.et_s[-1] + _MARGIN_S
    axes = _stated(given, "frame centre")
    return observations, [moonfix.read_ephemeris(path, span_et_s, **axes) for path in orbits]


def _locate(given: argparse.Namespace) -> None:
    if given.plot and given.plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {given.plot}: the name must end in .png, .pdf or .svg")
    inputs = given.observations, *given.ephemeris, given.reference, given.odometry, given.terrain
    _refuse_overwriting(
        given.track, *inputs, *(path for paths in given.satellite for path in paths)
    )
    if any(len(paths) < 2 for paths in given.satellite):
        raise InputError("--satellite needs a log and then at least one ephemeris")
    options = _stated(given, _LOCATE_OPTIONS)
    if given.odometry_errors:
        options["odometry_errors"] = moonfix.OdometryErrors(*given.odometry_errors)

    observations, uploads = _read_satellite(given, given.observations, *given.ephemeris)
    options["satellites"] = [_read_satellite(given, *paths) for paths in given.satellite]
    if given.reference:
        options["reference"] = moonfix.read_observations(given.reference, observations.carrier_hz)
    if given.odometry:
        options["odometry"] = moonfix.read_odometry(
            given.odometry, **_stated(given, "axes heading_deg")
        )
    elif _stated(given, "axes heading_deg"):
        raise InputError("--odometry-axes and --odometry-heading-deg need --odometry")
    if len(observations.et_s) > 100_000:
        print(f"Fitting {len(observations.et_s):,} samples ...", file=sys.stderr)
    fix = moonfix.locate(observations, uploads, track=given.track, **options)
    if given.plot:
        from moonfix.plots.fix import draw_fix
        from moonfix.plots.style import save

        save(draw_fix(fix), [given.plot])
    print(json.dumps(fix.to_dict(), indent=2) if given.json else fix)


def _simulate(given: argparse.Namespace) -> None:
    simulation = moonfix.simulate(
        given.latitude,
        given.longitude,
        given.passes,
        start_et_s=_time("--start", given.start) if given.start else None,
        **_stated(given, _SIMULATE_OPTIONS),
    )
    *names, last = (path.name for path in simulation.write(given.output))
    print(f"Wrote simulated {', '.join(names)} and {last} to {given.output}")
    if site := simulation.reference_site:
        print("The reference stands at: --reference-site {:.8f} {:.8f} {:.3f}".format(*site))


def _propagate(given: argparse.Namespace) -> None:
    from moonfix.formats.ephemeris import output_format

    output_format(given.output)
    _refuse_overwriting(given.output, given.source)
    start_et_s = _time("--start", given.start)
    span_et_s = start_et_s - _MARGIN_S, start_et_s + _MARGIN_S
    source = moonfix.read_ephemeris(given.source, span_et_s, **_stated(given, "frame centre"))
    options = _stated(given, "step_s gravity_degree without")
    prediction = moonfix.propagate(source, start_et_s, given.hours, progress=True, **options)
    moonfix.write_ephemeris(given.output, prediction)
    print(f"Wrote {len(prediction.et_s):,} predicted states to {given.output}")


def _reproduce(given: argparse.Namespace) -> None:
    from moonfix.pipeline.launch import reproduce

    reproduce(given.folder, given.arguments)


def _verify(given: argparse.Namespace) -> None:
    from moonfix.pipeline.config import load_config

    configs = [*given.folder.glob("config/config.yaml"), *given.configfile]
    run_name = load_config(configs).run_name if given.run_name is None else given.run_name
    if differences := moonfix.verify(given.folder, run_name):
        print(*differences, sep="\n", flush=True)
        sys.exit(1)
    print("Every number agrees with the reference results.")


def _defaults(given: argparse.Namespace) -> None:
    print(DEFAULTS_FILE.read_text(encoding="utf-8"), end="")


def _add_frame_and_centre(add: Callable[..., Any]) -> None:
    add("--ephemeris-frame", dest="frame", metavar="NAME", help="if the file leaves it open")
    add("--ephemeris-centre", "--ephemeris-center", dest="centre", metavar="BODY", help="the same")


def _add_locate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("observations", type=Path, metavar="LOG", help="Doppler CSV, CCSDS TDM or STRF .dat")
    add("--carrier-hz", type=float, metavar="F", help="default: the TDM's, else 2.05e9")
    add("--receiver", metavar="NAME", help="the participant that is meant, if a TDM has several")
    add("--method", choices=("orbit-aware", "three-step"), help="three-step is the paper's")

    add = parser.add_argument_group("the satellite").add_argument
    uploads = f"{_ORBIT_FORMATS}; repeat it for each upload"
    add("--ephemeris", type=Path, action="append", required=True, metavar="FILE", help=uploads)
    add("--ephemeris-error", choices=_QUALITIES, help="default: predicted")
    add("--ephemeris-age-h", type=float, metavar="H", help="a prediction's age at its first sample")
    _add_frame_and_centre(add)
    add("--transmitter-oscillator", choices=("uso", "ocxo"), help="default: uso")
    further: dict[str, Any] = {
        "nargs": "+",
        "action": "append",
        "default": [],
        "metavar": ("LOG", "EPHEMERIS"),
    }
    add(
        "--satellite", type=Path, help="a further one that was heard; it may be repeated", **further
    )

    add = parser.add_argument_group("the receiver").add_argument
    add("--oscillator", metavar="KIND", help=_OSCILLATORS)
    add("--time-error-s", type=float, metavar="SIGMA", help="of a constant error in the time tags")
    add("--integration-s", type=float, metavar="S", help="each sample is a mean over S seconds")
    add("--height-m", type=float, metavar="M", help="a known height over 1737.4 km")
    add("--height-error-m", type=float, metavar="SIGMA", help="of that height, or of the map")
    add("--terrain", type=Path, metavar="DEM", help="a map of heights, GeoTIFF or PDS")
    add("--terrain-unit", metavar="UNIT", help="of its values: m, km, ft or a number of metres")

    add = parser.add_argument_group("a reference receiver").add_argument
    add("--reference", type=Path, metavar="LOG", help="its Doppler log")
    add("--reference-site", type=float, nargs=3, metavar=("LAT", "LON", "HEIGHT_M"))
    add("--reference-error-m", type=float, metavar="SIGMA", help="of that site, on each axis")
    add("--reference-oscillator", metavar="KIND", help="default: as --oscillator")

    add = parser.add_argument_group("a rover").add_argument
    add("--odometry", type=Path, metavar="FILE", help="CSV, or a ROS, TUM or EuRoC export")
    add("--odometry-axes", dest="axes", metavar="AXES", help="mean-earth, enu, ned, flu, ...")
    add("--odometry-heading-deg", dest="heading_deg", type=float, metavar="AZ", help="of forward")
    errors = "SCALE_PERCENT", "HEADING_DEG", "PITCH_DEG", "DISTANCE_M"
    add("--odometry-errors", type=float, nargs=4, metavar=errors, help="default: 1 0.5 0.2 200")
    add("--track", type=Path, metavar="OUT.csv", help="write the smoothed path")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", type=Path, nargs="?", const="fix.png", metavar="FILE", help="default: fix.png")


def _add_simulate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--latitude", type=float, required=True, metavar="DEG")
    add("--longitude", type=float, required=True, metavar="DEG", help="east")
    add("--passes", type=int, required=True, metavar="N")
    add("-o", "--output", type=Path, required=True, metavar="DIR")
    add("--height-m", type=float, metavar="M", help="over 1737.4 km; default: 0")
    add("--start", metavar="TIME", help="default: 2024-04-01")
    add("--seed", type=int, help="default: 0")
    add("--ephemeris-error", choices=_QUALITIES, help="default: predicted")
    add("--ephemeris-age-h", type=float, metavar="H", help="of each prediction, at its upload")
    add("--upload-every-h", type=float, metavar="H", help="default: one upload")
    add("--oscillator", metavar="KIND", help=_OSCILLATORS)
    add("--time-offset-s", type=float, metavar="S", help="how late the time tags are")
    add("--reference-km", type=float, metavar="KM", help="add a reference receiver this far away")
    add("--rover-speed-m-s", type=float, metavar="V", help="drive, and write odometry")
    add("--satellites", type=int, metavar="N", help="in polar planes spread evenly; default: 1")
    effects = f"a systematic error: {', '.join(EFFECTS)}; it may be repeated"
    add("--effect", dest="effects", action="append", choices=EFFECTS, metavar="NAME", help=effects)


def _add_propagate(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--from", dest="source", type=Path, required=True, metavar="FILE", help=_ORBIT_FORMATS)
    add("--start", required=True, metavar="TIME", help="UTC, unless it ends in ' TDB'")
    add("--hours", type=float, required=True, metavar="H")
    add("--step", dest="step_s", type=float, metavar="SECONDS", help="of the output; default: 30")
    add("-o", "--output", type=Path, required=True, metavar="OUT", help=".csv, .oem or .bsp")
    add("--degree", dest="gravity_degree", type=int, metavar="N", help="of gravity; default: 150")
    add("--without", nargs="+", metavar="FORCE", help="earth, sun, solid_tides, sunlight_pressure")
    _add_frame_and_centre(add)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="moonfix", description="Locate a receiver on the Moon from one satellite's Doppler."
    )
    parser.add_argument("--version", action="version", version=f"moonfix {moonfix.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, run: object) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(run=run, leap_seconds=None)
        if name not in ("reproduce", "verify", "defaults"):
            sub.add_argument("--leap-seconds", type=Path, metavar="TLS", help="a newer kernel")
        return sub

    _add_locate(command("locate", "find a receiver from a Doppler log and an orbit", _locate))
    _add_simulate(command("simulate", "write example data for a site", _simulate))
    _add_propagate(command("propagate", "predict an orbit from one of its states", _propagate))
    add = command("reproduce", "replicate the paper in a folder", _reproduce).add_argument
    add("folder", type=Path, metavar="DIR")
    add("arguments", nargs=argparse.REMAINDER, help="Snakemake's targets and options")
    add = command("verify", "compare a run with the reference results", _verify).add_argument
    add("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="default: this one")
    add("--configfile", type=Path, nargs="+", default=[], metavar="FILE", help="for its run_name")
    add("--run-name", metavar="NAME", help="default: the config's")
    command("defaults", "print every key of the workflow's config, with its default", _defaults)
    return parser


def main(arguments: list[str] | None = None) -> None:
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
