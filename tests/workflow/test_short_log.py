"""What the short log says when a job fails. Slurm's commands are stand-ins on the PATH."""

import os
import shutil
import subprocess
import sys

import pytest
from workspace import Workspace

SBATCH = """#!/bin/sh
for word; do [ "$last" = --output ] && log=$(echo "$word" | sed s/%j/7/); last=$word; done
echo "$SLURM_SAYS" > "$log"
[ -n "$SLURM_STATE" ] && echo 7 || { echo "$SLURM_SAYS" >&2; exit 1; }
"""


def through_slurm(tmp_path, target, says, state=""):
    (tmp_path / "bin").mkdir()
    status = '#!/bin/sh\ncase "$*" in *State*|*%T*) echo "7|$SLURM_STATE"; esac'
    commands = dict.fromkeys(["sacct", "squeue"], status if state else "#!/bin/sh")
    commands |= dict.fromkeys(["sinfo", "sacctmgr", "sshare", "scontrol", "scancel"], "#!/bin/sh")
    for name, text in (commands | {"sbatch": SBATCH}).items():
        (tmp_path / "bin" / name).write_text(text)
        (tmp_path / "bin" / name).chmod(0o755)
    work = Workspace(tmp_path / "run")
    work.environment |= {"PATH": f"{tmp_path / 'bin'}:{os.environ['PATH']}"}
    work.environment |= {"SLURM_SAYS": says, "SLURM_STATE": state}
    work.environment |= {"USER": "someone"}  # a login sets it, and older plugins need it
    options = "--profile workflow/profiles/slurm"
    options += " --slurm-init-seconds-before-status-checks 1 --seconds-between-status-checks 1"
    return work.run(target, *options.split(), fails=True)


def test_a_rejected_job_gets_slurms_reason_and_no_empty_log(tmp_path):
    printed = through_slurm(tmp_path, "environment", "sbatch: error: invalid partition specified")
    assert "The rule environment failed.\n" in printed and "invalid partition" in printed
    assert "above" not in printed and "--job-name" not in printed


@pytest.mark.parametrize(
    ("target", "state", "says"),
    [
        ("environment", "TIMEOUT", "slurmstepd: error: *** JOB 7 CANCELLED DUE TO TIME LIMIT ***"),
        ("table_7", "OUT_OF_MEMORY", "slurmstepd: error: Detected 1 oom_kill event in StepId=7.0"),
    ],
)
def test_a_job_or_a_group_that_slurm_ends_says_why(tmp_path, target, state, says):
    assert says in through_slurm(tmp_path, target, says, state)


def test_a_full_disk_is_named(tmp_path):
    mount = f'mount -t tmpfs -o size=256k none "{tmp_path}"'
    in_private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if not shutil.which("unshare") or subprocess.run([*in_private, mount], check=False).returncode:
        pytest.skip("a small disk cannot be mounted here")
    run = f'{mount} && "{sys.executable}" -m moonfix reproduce "{tmp_path}" figure_5'
    done = subprocess.run([*in_private, run], capture_output=True, text=True, check=False)
    assert done.returncode and "Traceback" not in done.stderr
    assert f"The disk that holds {tmp_path} is full." in done.stderr
