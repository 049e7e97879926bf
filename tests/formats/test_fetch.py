"""The download is tested against a server on loopback only."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import ClassVar

import numpy as np
import pytest
from workspace import Workspace

from moonfix import InputError, parse_time
from moonfix.formats.archive import choose_kernels, fetch_kernels
from moonfix.formats.spk import write_spk
from moonfix.orbit.ephemeris import as_arc

NAMES = [
    "lrorg_2023349_2024075_v01.bsp",
    "lrorg_2024075_2024167_v01.bsp",
    "lrorg_2024075_2024167_v02.bsp",
    "lrorg_2024167_2024259_v01.bsp",
]
DATES = parse_time("2024-03-16"), parse_time("2024-06-14")


def write_kernel(path, body=-85):
    et_s = np.array(
        [parse_time(f"{path.name[k : k + 4]}-{path.name[k + 4 : k + 7]}") for k in (6, 14)]
    )
    write_spk(path, (as_arc(et_s, np.tile([1800.0, 0, 0, 0, 1.6, 0], (2, 1))),), "test", body)


class Unreliable(SimpleHTTPRequestHandler):
    """Fails the next requests in the ways that `faults` lists."""

    faults: ClassVar[list[str]] = []

    def do_GET(self):
        fault = self.faults.pop(0) if self.faults else ""
        if fault == "busy":
            self.send_error(503)
        elif fault == "cut":
            with self.send_head() as file:
                self.wfile.write(file.read(100))
        else:
            super().do_GET()


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("moonfix.formats.archive.RETRY_WAITS_S", (0, 0))
    folder = tmp_path / "archive"
    for name in NAMES:
        write_kernel(folder / name)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Unreliable, directory=folder))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield folder, f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


def test_the_latest_kernels_for_the_dates_are_chosen():
    assert choose_kernels(" ".join(NAMES), *DATES) == [NAMES[2]]
    assert choose_kernels(" ".join(NAMES), parse_time("2024-03-01"), parse_time("2024-07-01")) == [
        NAMES[0],
        *NAMES[2:],
    ]
    with pytest.raises(InputError, match="no kernel for 2024-03-15"):
        choose_kernels(NAMES[0] + NAMES[3], parse_time("2024-03-01"), parse_time("2024-07-01"))


def test_lrorp_kernels_supersede_lrorg_ones():
    whole, part = "lrorp_2024001_2024200_v01.bsp", "lrorp_2024001_2024100_v01.bsp"
    assert choose_kernels(" ".join([whole, *NAMES]), *DATES) == [whole]
    # Of two files that overlap, the later name holds.
    assert choose_kernels(" ".join([part, *NAMES]), *DATES) == [NAMES[2], part]


def test_the_rule_downloads_and_records_the_hash(archive, tmp_path):
    work = Workspace(tmp_path / "work", {"lro": {"archive_url": archive[1]}})
    work.run("fetch_lro")
    data = (archive[0] / NAMES[2]).read_bytes()
    assert (work / "data/lro" / NAMES[2]).read_bytes() == data
    assert (
        work / "data/lro/SHA256SUMS"
    ).read_text() == f"{hashlib.sha256(data).hexdigest()}  {NAMES[2]}\n"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:3100]), "cut short"),
        (lambda path: path.write_text("<html>Sign in</html>"), "is no binary SPICE kernel"),
        (partial(write_kernel, body=-152), "does not hold LRO"),
    ],
)
def test_a_bad_download_is_never_put_in_place(archive, tmp_path, spoil, message):
    spoil(archive[0] / NAMES[2])
    with pytest.raises(InputError, match=f"{NAMES[2]}: .*{message}"):
        fetch_kernels(archive[1], tmp_path / "lro", *DATES)
    assert not list((tmp_path / "lro").iterdir())


def test_a_kernel_that_changed_is_noticed_and_not_overwritten(archive, tmp_path):
    fetch_kernels(archive[1], tmp_path, *DATES)
    changed = (tmp_path / NAMES[2]).read_bytes().replace(b"test", b"edit")
    (tmp_path / NAMES[2]).write_bytes(changed)
    with pytest.raises(InputError, match="differs from SHA256SUMS"):
        fetch_kernels(archive[1], tmp_path, *DATES)
    assert (tmp_path / NAMES[2]).read_bytes() == changed
    (tmp_path / NAMES[2]).replace(archive[0] / NAMES[2])
    with pytest.raises(InputError, match="differs from its hash"):
        fetch_kernels(archive[1], tmp_path, *DATES)


def test_a_missing_folder_is_a_plain_error(archive, tmp_path):
    with pytest.raises(InputError, match="the download failed: 404"):
        fetch_kernels(archive[1] + "/moved", tmp_path, *DATES)


def test_a_download_is_retried_and_gets_ordinary_permissions(archive, tmp_path):
    Unreliable.faults[:] = ["busy", "", "cut", "busy"]
    fetch_kernels(archive[1], tmp_path / "lro", *DATES)
    (tmp_path / "plain").touch()
    assert (tmp_path / "lro" / NAMES[2]).stat().st_mode == (tmp_path / "plain").stat().st_mode
    Unreliable.faults[:] = ["busy"] * 3
    with pytest.raises(InputError, match="the download failed: 503"):
        fetch_kernels(archive[1], tmp_path / "lro", *DATES)
