"""The `geohaz` command: one verb a file. Heavy imports stay inside the verbs, so that it starts quickly."""

import atexit
import gc
import io
import logging
import os
import sys
import warnings
from contextlib import suppress

from geohaz.core.errors import GeohazError, GeohazWarning, naming_flags


def main(args: list[str] | None = None) -> None:
    """Run the command line, and turn a user's mistake into a message and exit status 1."""
    from geohaz.cli.app import app_for

    for stream in (sys.stdout, sys.stderr):  # users' names survive any locale, and stop nothing in a terminal
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    seen: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    def is_new(record: logging.LogRecord) -> bool:
        known = len(seen)
        seen.add(record.getMessage())
        return len(seen) > known

    handler = logging.StreamHandler(sys.stderr)
    handler.addFilter(is_new)
    notes = logging.getLogger("geohaz")
    notes.handlers, notes.propagate = [handler], False
    notes.setLevel(logging.INFO)
    with warnings.catch_warnings(), naming_flags():
        warnings.simplefilter("always", GeohazWarning)
        warnings.showwarning = show
        try:
            app_for(sys.argv[1:] if args is None else args)(args, prog_name="geohaz")
        except GeohazError as error:
            sys.exit("\n".join(f"error: {problem}" for problem in error.problems))
        except MemoryError:
            sys.exit("error: out of memory. Ask for a coarser map, or fewer sites or measures.")
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            sys.exit(f"error: {place}{error.strerror or error}")
        finally:  # a program that called `main` gets its logging back
            notes.handlers, notes.propagate = [], True
            notes.setLevel(logging.NOTSET)


def run() -> None:
    """The installed command: `main`, in a process that is set up for one short job."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # geohaz has threads of its own; idle ones only spin
    gc.set_threshold(400_000)  # importing makes many objects, and next to no garbage
    succeeded = False

    @atexit.register  # before any library's own, so that it runs after them
    def leave() -> None:
        """Every file is closed by now, so the libraries need not be taken apart, which is slow."""
        if succeeded:
            with suppress(OSError, ValueError, AttributeError):  # then Python's own ending reports it
                sys.stdout.flush()
                sys.stderr.flush()
                os._exit(0)

    try:
        main()
    except SystemExit as ending:
        succeeded = not ending.code
        raise
    finally:
        gc.freeze()  # nor is any garbage worth collecting on the way out
