"""The command line. Standard output holds only results; SymPy loads after the arguments are read."""

import os
import sys
from collections.abc import Sequence

from inthaar._errors import InthaarError

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. With no `arguments`, this process is the program."""
    if arguments is not None:
        return _run(arguments)
    from inthaar._cli.processes import interruptible

    return interruptible(lambda: _run(sys.argv[1:]))


def _run(arguments: Sequence[str]) -> int:
    digits = sys.get_int_max_str_digits()
    try:
        from inthaar._cli.arguments import parse_arguments

        sys.set_int_max_str_digits(0)  # results of any length print
        try:
            options = parse_arguments(arguments)
            status = int(options.run(options))
        except SystemExit as leaving:  # argparse's, after --help or a message
            status = int(leaving.code or 0)
        sys.stdout.flush()
        return status
    except InthaarError as error:
        complain(error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it ends
        return CLOSED_PIPE
    except (OSError, MemoryError) as error:
        complain(error if isinstance(error, OSError) else "out of memory")
        return 1
    finally:
        sys.set_int_max_str_digits(digits)


def complain(message: object) -> None:
    print(f"inthaar: {message}", file=sys.stderr, flush=True)
