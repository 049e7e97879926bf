"""What each subcommand does. Each imports what it needs, so that `--help` is instant."""

import argparse
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import moonfix
from moonfix.atomic import write_text
from moonfix.bundle import DEFAULTS_FILE
from moonfix.errors import TOO_LITTLE_DATA, InputError, NoFixError, TooFewSamplesError

# How much of a long SPK is read. The day before a log tells how old its prediction is.
_MARGIN_S = 3600.0
_BEFORE_THE_LOG_S = 25 * 3600.0
# Flags that go to the function of the same name as they are.
_LOCATE_OPTIONS = (
    "ephemeris_error method ephemeris_age_h oscillator time_error_s height_m height_error_m terrain"
    " reference_site reference_oscillator reference_error_m transmitter_oscillator integration_s"
    " terrain_unit range_bias_m clock_sync_m start stop exclude near"
)
_SIMULATE_OPTIONS = (
    "height_m ephemeris_error seed ephemeris_age_h upload_every_h oscillator time_offset_s"
    " reference_km rover_speed_m_s effects satellites hours"
)
_DESIGN_OPTIONS = (
    "interval_s eirp_dbw carrier_hz mask_deg real_horizon terrain terrain_unit measure two_way"
    " range_noise_m range_bias_m clock_sync_m"
)
_PLAN_OPTIONS = (
    "ephemeris_error ephemeris_age_h oscillator transmitter_oscillator time_error_s height_error_m"
    " reference_site reference_oscillator reference_error_m"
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


def _for_each_satellite(flag: str, names: list[str], count: int) -> list[str]:
    if len(names) not in (0, count) and (len(names), flag) != (1, "--signal"):
        raise InputError(
            f"{flag} must be given once for each satellite, in order; there are {count}."
            " Each further satellite needs --satellite"
        )
    return names if len(names) == count else (names or [""]) * count


def _read_satellites(
    given: argparse.Namespace,
) -> list[tuple["moonfix.Observations", list["moonfix.Ephemeris"]]]:
    from moonfix.signal.observations import joined

    if any(len(paths) < 2 for paths in given.satellite):
        raise InputError("--satellite needs a log and then at least one ephemeris")
    files = [(given.observations, given.ephemeris), *((x[:1], x[1:]) for x in given.satellite)]
    found = []
    transmitters = _for_each_satellite("--transmitter", given.transmitter, len(files))
    signals = _for_each_satellite("--signal", given.signal, len(files))
    for (paths, orbits), name, signal in zip(files, transmitters, signals, strict=True):
        chosen: dict[str, Any] = {"transmitter": name, "signal": signal} | _stated(
            given, "receiver two_way"
        )
        log = joined([moonfix.read_observations(x, given.carrier_hz, **chosen) for x in paths])
        span_et_s = log.et_s[0] - _BEFORE_THE_LOG_S, log.et_s[-1] + _MARGIN_S
        stated = _stated(given, "frame centre") | {"satellite": name or log.transmitter}
        found.append((log, [moonfix.read_ephemeris(x, span_et_s, **stated) for x in orbits]))
    return found


def _read_references(
    given: argparse.Namespace, logs: list["moonfix.Observations"]
) -> list["moonfix.Observations"]:
    """One file serves every satellite if they are told apart by name."""
    paths = (
        given.reference * (len(given.transmitter) if len(given.reference) == 1 else 1)
        or given.reference
    )
    if len(paths) > len(logs):
        raise InputError(
            f"--reference is given {len(paths)} times, which is more than once a satellite"
        )
    found: list[moonfix.Observations] = []
    for path, log in zip(paths, logs, strict=False):
        name = log.transmitter if given.transmitter else ""
        one = moonfix.read_observations(
            path, log.carrier_hz, transmitter=name, signal=log.signal, two_way=given.two_way
        )
        found += [one] * (not any(map(one.is_copy_of, found)))
    return found


def _check_plot(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot {path}: the name must end in .png, .pdf or .svg")


def _save_plot(path: Path | None, result: "moonfix.Fix | moonfix.Plan") -> None:
    if path:
        from moonfix.plots.style import save

        save(result.plot(), [path])


def _design(given: argparse.Namespace, start_et_s: float | None, hours: float) -> dict[str, Any]:
    """The orbit, link and horizon, which `plan` and `simulate` share."""
    options = _stated(given, _DESIGN_OPTIONS)
    if given.orbit:
        options["orbit"] = given.orbit if len(given.orbit) > 1 else given.orbit[0].lower()
    if given.ephemeris:
        if start_et_s is None:
            raise InputError("--ephemeris needs --start")
        span_et_s = start_et_s - _BEFORE_THE_LOG_S, start_et_s + 3600 * hours + _MARGIN_S
        axes = _stated(given, "frame centre")
        files = (moonfix.read_ephemerides(x, span_et_s, **axes) for x in given.ephemeris)
        options["ephemeris"] = [one for orbits in files for one in orbits]
    return options


def _write_details(given: argparse.Namespace, fix: "moonfix.Fix") -> None:
    """Those that a refusal's best fit has too."""
    if given.residuals:
        frame = fix.to_frame().assign(data="simulated" if fix.simulated else "measured")
        text = frame.assign(format_version=1).to_csv(
            index=False, date_format="%Y-%m-%dT%H:%M:%S.%f"
        )
        write_text(given.residuals, text)
    _save_plot(given.plot, fix)


def _write_refusal(given: argparse.Namespace, refusal: NoFixError) -> None:
    text = json.dumps(refusal.to_dict(), indent=2)
    if refusal.best:
        _write_details(given, refusal.best)
    for path in (path for path in given.output if path.suffix.lower() == ".json"):
        write_text(path, text + "\n")
    if given.json:
        print(text, flush=True)


def locate(given: argparse.Namespace) -> None:
    from moonfix.positioning.export import check_suffix

    _check_plot(given.plot)
    for path in given.output:
        check_suffix(path)
    inputs = [
        *given.observations,
        *given.ephemeris,
        *given.reference,
        given.odometry,
        given.terrain,
    ]
    outputs = [x for x in (given.track, given.residuals, given.plot, *given.output) if x]
    for output in outputs:
        if (
            sum(x.resolve() == output.resolve() for x in outputs) > 1
            and not output.is_char_device()
        ):
            raise InputError(f"{output}: is named for two outputs; give each its own file")
        _refuse_overwriting(output, *inputs, *(path for paths in given.satellite for path in paths))
    options = _stated(given, _LOCATE_OPTIONS)
    if given.odometry_errors:
        options["odometry_errors"] = moonfix.OdometryErrors(*given.odometry_errors)

    (observations, uploads), *options["satellites"] = satellites = _read_satellites(given)
    if given.reference:
        options["reference"] = _read_references(given, [log for log, _ in satellites])
    if given.odometry:
        options["odometry"] = moonfix.read_odometry(
            given.odometry, **_stated(given, "axes heading_deg")
        )
    elif _stated(given, "axes heading_deg"):
        raise InputError("--odometry-axes and --odometry-heading-deg need --odometry")
    if len(observations.et_s) > 100_000:
        print(f"Fitting {len(observations.et_s):,} samples ...", file=sys.stderr)
    try:
        fix = moonfix.locate(observations, uploads, track=given.track, **options)
    except NoFixError as refusal:
        _write_refusal(given, refusal)
        raise
    except TooFewSamplesError as error:
        _write_refusal(given, NoFixError(str(error), TOO_LITTLE_DATA))
        raise
    print(json.dumps(fix.to_dict(), indent=2) if given.json else fix, flush=True)
    _write_details(given, fix)
    for path in given.output:
        fix.write(path)


def plan(given: argparse.Namespace) -> None:
    _check_plot(given.plot)
    if given.height_m is not None:
        if given.height_error_m is None:
            raise InputError("--height-m needs --height-error-m, its standard deviation")
        if not abs(given.height_m - given.site[2]) <= 5 * given.height_error_m:
            raise InputError("--height-m differs from the height in --site; leave it out")
    start_et_s = _time("--start", given.start)
    options = _design(given, start_et_s, given.hours) | _stated(given, _PLAN_OPTIONS)
    made = moonfix.plan(given.site, start_et_s, given.hours, **options)
    _save_plot(given.plot, made)
    print(json.dumps(made.to_dict(), indent=2) if given.json else made)


def simulate(given: argparse.Namespace) -> None:
    start_et_s = _time("--start", given.start) if given.start else None
    simulation = moonfix.simulate(
        given.latitude,
        given.longitude,
        given.passes,
        start_et_s=start_et_s,
        **_design(given, start_et_s, 0.0),
        **_stated(given, _SIMULATE_OPTIONS),
    )
    *names, last = (path.name for path in simulation.write(given.output))
    print(f"Wrote simulated {', '.join(names)} and {last} to {given.output}")
    if given.clock_sync_m is not None:
        print(f"The clocks are steered. Give locate --clock-sync-m {given.clock_sync_m:g}")
    if site := simulation.reference_site:
        print("The reference stands at: --reference-site {:.8f} {:.8f} {:.3f}".format(*site))


def propagate(given: argparse.Namespace) -> None:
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


def reproduce(given: argparse.Namespace) -> None:
    from moonfix.pipeline.launch import reproduce

    reproduce(given.folder, given.arguments)


def verify(given: argparse.Namespace) -> None:
    from moonfix.pipeline.config import load_config
    from moonfix.pipeline.verification import agreement

    configs = [*given.folder.glob("config/config.yaml"), *given.configfile]
    run_name = load_config(configs).run_name if given.run_name is None else given.run_name
    if differences := moonfix.verify(given.folder, run_name):
        print(*differences, sep="\n", flush=True)
        sys.exit(1)
    print(*agreement(given.folder, run_name), sep="\n")


def compare(given: argparse.Namespace) -> None:
    print(moonfix.compare(given.name, given.other, given.folder))


def defaults(given: argparse.Namespace) -> None:
    print(DEFAULTS_FILE.read_text(encoding="utf-8"), end="")
