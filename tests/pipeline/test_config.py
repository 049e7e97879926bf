from operator import attrgetter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moonfix.bundle import ROOT
from moonfix.errors import InputError
from moonfix.formats.settings_file import read_value
from moonfix.pipeline.config import flatten, load_config
from moonfix.pipeline.launch import _in_plain_utf8
from moonfix.signal.oscillators import OSCILLATORS
from moonfix.study.extensions.designs import Design, variants


def with_overlay(tmp_path, text, encoding="utf-8"):
    (tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
    return load_config([tmp_path / "mine.yaml"])


@pytest.mark.parametrize("name", ["quick", "south-pole", "elfo"])
def test_the_overlays_are_valid(config, name):
    assert load_config([ROOT / "config" / f"{name}.yaml"]) != config


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_an_overlay_as_people_save_it(tmp_path, config, encoding):
    lines = ["# 5° mask", "clocks:\t", "  satellite_stability: 3e-13 ", "link:", "epochs:"]
    text = "\r\n".join([*lines, "  start_utc: 2024-04-01"])
    ours = with_overlay(tmp_path, text, encoding)
    assert ours.clocks == config.clocks.but(satellite_stability=3e-13)
    assert ours.epochs.start_utc == "2024-04-01" and ours.link == config.link


@pytest.mark.parametrize(
    ("text", "key", "meant"),
    [
        ("orbit: {inclination_deg: 076}", "orbit.inclination_deg", 76),
        ("orbit: {inclination_deg: !!int 076}", "orbit.inclination_deg", 76),
        ("seed: 010", "seed", 10),
        ("seed: 0x10", "seed", 16),
        ("monte_carlo: {trials: 1_000}", "monte_carlo.trials", 1000),
        ("monte_carlo: {trials: 1e3}", "monte_carlo.trials", 1000),
        ("monte_carlo: {trials: 2.5E+3}", "monte_carlo.trials", 2500),
        ("link: {eirp_dbw: +.5}", "link.eirp_dbw", 0.5),
        ("forces: {sun: no, earth: Yes}", "forces.sun", False),
        ("forces: {sun: Off}", "forces.sun", False),
        ("lro: {folder: 2024}", "lro.folder", "2024"),
        ("orbit: {<<: &a {inclination_deg: 086}}", "orbit.inclination_deg", 86),
        *(
            (f"run_name: {x}", "run_name", x)
            for x in ("2027_03_01", "007", "1.10", "12", "no", "1e3")
        ),
    ],
)
def test_a_value_means_what_was_typed(tmp_path, text, key, meant):
    assert attrgetter(key)(with_overlay(tmp_path, text)) == meant


@given(st.integers(0, 180), st.integers(1, 5))
def test_leading_zeros_change_no_number(degrees, width):
    value = read_value("sweep", f"{{orbit.inclination_deg: [{degrees:0{width}}]}}")
    config = load_config(overrides={"sweep": value})
    (variant,) = variants(Design.picked_from(config), config.sweep).values()
    assert variant.design.orbit.inclination_deg == degrees


def test_a_count_in_a_sweep_may_have_an_exponent():
    config = load_config(overrides={"sweep": read_value("sweep", "{design.sites: [1e2]}")})
    (variant,) = variants(Design.picked_from(config), config.sweep).values()
    assert variant.design.design.sites == 100


NESTED = "a0: &a0 [x, x]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{f'*a{k}, ' * 9}]\n" for k in range(30)
)


def test_a_clocks_name_sets_its_coefficients(tmp_path):
    named = with_overlay(tmp_path, "clocks: {receiver: ocxo}")
    assert named.clocks.oscillator == OSCILLATORS["ocxo"]
    assert load_config(overrides=named.model_dump(mode="json")) == named
    later = load_config([tmp_path / "mine.yaml"], {"clocks": {"receiver_h0_s": 0}}).clocks
    assert (later.receiver, later.oscillator) == ("", OSCILLATORS["ocxo"]._replace(h0_s=0))
    config = load_config(overrides={"sweep": {"clocks.receiver": ["csac", "tcxo"]}})
    designs = variants(Design.picked_from(config), config.sweep).values()
    assert [x.design.clocks.oscillator for x in designs] == [
        OSCILLATORS["csac"],
        OSCILLATORS["tcxo"],
    ]


def test_values_from_the_command_line_arrive_as_text():
    ours = load_config(overrides={"monte_carlo": {"trials": "50"}, "forces": {"sun": "false"}})
    assert (ours.monte_carlo.trials, ours.forces.sun) == (50, False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "monte_carlo: {trails: 5}",
            "mine.yaml: monte_carlo.trails: unknown key; did you mean monte_carlo.trials",
        ),
        ("orbit: {eccentricity: 0.2}", "mine.yaml: orbit: .* below the surface"),
        ("epochs: {stop_utc: 2300-01-01}", "mine.yaml: epochs.stop_utc: .* outside the kernels"),
        ("epochs: {stop_utc: 2024-02-30}", "epochs.stop_utc: .* not a date in the calendar"),
        ("stability: {years: 500}", "mine.yaml: stability.years: .* outside the kernels"),
        ("tracking:\n  mask_deg: 2,5", "tracking.mask_deg: .*not '2,5'"),
        ("ground: {map: none.tif}", "mine.yaml: ground.map: there is no file none.tif"),
        (
            "specifications: {readings: {orbit.size: [1]}}",
            "specifications.readings: orbit.size is not a key",
        ),
        (
            "specifications: {readings: {method1.axes: [up]}}",
            "specifications.readings: 'up' is not allowed",
        ),
        ("terrain: {step_km: 0.1}", "terrain: step_km gives a map 6065 cells wide"),
        ("seed: 1.25e1", "seed: .*not '1.25e1'"),
        ("seed: yes", "seed: expected a number"),
        ("clocks: {receiver: ocxo, receiver_h0_s: 1e-20}", "mine.yaml: clocks: give either"),
        ("clocks: {receiver: quartz}", "clocks.receiver: .*'ocxo'"),
        ("seed: !!int x", "mine.yaml: seed: .*not 'x'"),
        ("seed: !!float [1]", "mine.yaml, line 1: expected a scalar"),
        ("seed: !!map x", "mine.yaml, line 1: expected a mapping"),
        ("tracking: {interval_s: 1:30}", "tracking.interval_s: .*not '1:30'"),
        pytest.param(NESTED, "mine.yaml, line 1: holds more than 200,000 values", id="aliases"),
        ("seed: &a [*a]", "holds more than 200,000 values"),
        ("link: {carrier_hz: .nan}", "link.carrier_hz: .*finite"),
        ("region: {latitude_deg: [90, 70]}", "region.latitude_deg: the lower limit"),
        ("run_name: ../up", "run_name: "),
        ("format_version: 2", "format_version: "),
        ("seed: 1\nseed: 2", "mine.yaml, line 2: seed is given twice"),
        ("orbit:\n\teccentricity: 0", "mine.yaml, line 2: .*use spaces"),
        ("- 1", "must hold lines of key: value"),
        (
            "seed: !!python/object/apply:print [1]",
            "mine.yaml, line 1: could not determine a constructor",
        ),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        with_overlay(tmp_path, text)


@pytest.mark.parametrize("change", [{"gravty_degree": 3}, {"gravity_degree": -1}])
def test_a_changed_copy_is_checked(config, change):
    with pytest.raises(ValueError, match=next(iter(change))):
        config.forces.but(**change)
    with pytest.raises(ValueError, match="eccentricity"):
        config.orbit.but(eccentricity=7)


@pytest.mark.parametrize("key", ["orbit.inclination_deg", "design.satellites"])
def test_a_sweep_cannot_vary_what_a_named_orbit_replaces(key):
    for overrides in (
        {"design": {"named_orbit": "lro"}, "sweep": {key: [1, 2]}},
        {"sweep": {key: [1, 2], "design.named_orbit": [None, "lro"]}},
    ):
        with pytest.raises(InputError, match=f"sweep: {key} cannot be varied while .* is lro"):
            load_config(overrides=overrides)


@pytest.mark.parametrize("text", ["null", "~", ""])
def test_null_may_arrive_as_text(config, text):
    keys = [key for key, value in flatten(config.model_dump()) if value is None]
    design = {key.removeprefix("design."): text for key in keys}
    assert design and load_config(overrides={"design": design}) == config


def test_a_mistake_in_a_copied_overlay_names_the_users_file(tmp_path):
    (mine := tmp_path / "mine.yaml").write_text("seed: !!int x")
    with pytest.raises(InputError) as refusal:
        load_config([_in_plain_utf8(mine, tmp_path)])
    assert str(refusal.value).startswith(f"{mine}: seed")
