"""From a command line to library calls, printed output and an exit status. Only this package prints.

This file imports little, so that Ctrl-C is taken care of before the long imports begin.
"""

import atexit
import gc
import io
import json
import os
import signal
import sys

_STOPPED = 4
_INTERRUPTED: dict[str, object] = {"severity": "error", "message": "interrupted", "hint": None, "places": []}


def main() -> None:
    hears_ctrl_c = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if hears_ctrl_c:  # an exception could be swallowed or disguised by a library that is half imported
        signal.signal(signal.SIGINT, _quit)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Files and pipes get UTF-8 whatever the locale; a terminal gets what it can show.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    # Looking for garbage among the imported modules, now and again at exit, takes a quarter of a short run.
    gc.set_threshold(50_000)
    from hubdsl.cli.application import app
    from hubdsl.solvers.interrupt import solver_left_running

    gc.freeze()
    atexit.register(gc.freeze)
    try:
        try:
            if hears_ctrl_c:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            app(prog_name="hubdsl")
        finally:
            if hears_ctrl_c:  # Python would print a traceback from its own shutdown
                signal.signal(signal.SIGINT, signal.SIG_DFL)
    except KeyboardInterrupt:
        _quit()
    except SystemExit as ending:
        if solver_left_running():  # an ordinary exit would wait for it
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(ending.code if isinstance(ending.code, int) else 0)
        raise


def _quit(*_: object) -> None:
    try:
        if "--json" in sys.argv:
            print(json.dumps({"status": "stopped", "diagnostics": [_INTERRUPTED]}), flush=True)
        print("error: interrupted", file=sys.stderr, flush=True)
    finally:
        os._exit(_STOPPED)


def __getattr__(name: str) -> object:
    if name not in ("app", "COMMANDS"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from hubdsl.cli import application

    return getattr(application, name)
