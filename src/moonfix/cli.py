import sys
from pathlib import Path


def main():
    from moonfix.pipeline.launch import reproduce

    reproduce(Path(sys.argv[2]), sys.argv[3:])
