import shutil
import tempfile
from pathlib import Path

import typst

from moonfix.atomic import replacing
from moonfix.errors import InputError
from moonfix.pipeline.job import running

# Typst reads the results as data, from one folder, so no value ever passes through its markup.
with running() as job, tempfile.TemporaryDirectory() as folder:
    for path in job.inputs:
        shutil.copy(path, folder)
    try:
        pdf = typst.compile(str(Path(folder, "report.typ")), ignore_system_fonts=True)
    except typst.TypstError as error:
        detail = error.diagnostic.replace(folder, "")
        raise InputError(
            f"an input of the report is damaged; delete it and run again:\n{detail}"
        ) from error
    with replacing(job.outputs[0]) as partial:
        partial.write_bytes(pdf)
