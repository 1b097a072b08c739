"""`python -m benchmarks.first_design FILE GAP` solves a hub, and presses Ctrl-C at the first design."""

import os
import signal
import sys

import hubdsl
from hubdsl.solvers.outcome import Progress


def main() -> None:
    file, gap = sys.argv[1:]
    is_pressed = False

    def press(progress: Progress) -> None:
        nonlocal is_pressed
        if progress.objective is not None and not is_pressed:
            is_pressed = True
            os.kill(os.getpid(), signal.SIGINT)

    print(hubdsl.solve(hubdsl.load(file), gap=float(gap), progress=press).objective)


if __name__ == "__main__":
    main()
