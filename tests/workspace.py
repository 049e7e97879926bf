"""A folder in which tests run the workflow as a user would."""

import csv
import json
import os
import re
import subprocess
import sys

from moonfix.bundle import ROOT


class Workspace:
    def __init__(self, folder, overlay=None, python_path=""):
        self.folder, self.overlay = folder, overlay or {}
        self.environment = os.environ | ({"PYTHONPATH": str(python_path)} if python_path else {})
        folder.mkdir(parents=True, exist_ok=True)

    def __truediv__(self, name):
        return self.folder / name

    def command(self, *arguments, **changes):
        """config/quick.yaml, then this workspace's overlay, then `changes`."""
        overlays = [ROOT / "config" / "quick.yaml"]
        for name, values in (("own", self.overlay), ("changes", changes)):
            overlays.append(self / f"{name}.json")
            overlays[-1].write_text(json.dumps(values))
        return [
            sys.executable,
            "-m",
            "moonfix",
            "reproduce",
            self.folder,
            "--configfile",
            *overlays,
            *arguments,
        ]

    def run(self, *arguments, fails=False, **changes):
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run(
            self.command(*arguments, **changes), env=self.environment, check=False, **output
        )
        assert bool(done.returncode) == fails and "Traceback" not in done.stdout, done.stdout[
            -3000:
        ]
        return done.stdout

    def plan(self, *arguments, **changes):
        """The rules that would run, with how many jobs each has."""
        printed = self.run(*arguments, "--dry-run", **changes)
        counts = re.findall(r"^(\w+) +(\d+)$", printed, re.M)
        return {rule: int(count) for rule, count in counts if rule not in ("all", "total")}

    def rows(self, name):
        with (self / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))
