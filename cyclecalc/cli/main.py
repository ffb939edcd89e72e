"""The `cyclecalc` command: finds the subcommand, and turns failures into exit codes."""

import gc
import os
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from cyclecalc import __version__
from cyclecalc.cli.console import BAD_INPUT, NO_ANSWER, report_failure, watched
from cyclecalc.core import host
from cyclecalc.core.errors import CyclecalcError, NoAnswer, is_out_of_memory, nearest

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

# Each is the function `command` in the module of its name.
COMMANDS = {
    "Run decks": ("run", "transient", "similarity", "check", "convert", "vars", "example"),
    "Work with archives": ("diff", "recover", "transcribe"),
    "Study a design": ("sweep", "optimize", "calibrate", "sensitivity", "uncertainty"),
    "Show a cycle": ("plot", "exergy", "report"),
}
_NAMES = [name for names in COMMANDS.values() for name in names]
_OUT_OF_MEMORY = (
    "out of memory. Allow the command more, use fewer --jobs, or give it fewer points or files at "
    "a time."
)
_BY_SIGNAL = 128  # a shell's exit code for a signal is this plus its number
_UNWINDING = 1.0  # seconds after Ctrl-C in which another is ignored, to let the first clean up
_interrupts: list[float] = []  # when Ctrl-C was pressed


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return _NAMES

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _NAMES:
            return None
        command: click.Command = copy(import_module(f"cyclecalc.cli.{cmd_name}").command)
        if command.callback:
            command.callback = watched(f"cyclecalc {cmd_name}")(command.callback)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*_NAMES, "-h", "--help", "--version"):
            word = args[0]
            if (
                word.isalpha()
                and not ctx.resilient_parsing
                and not Path(word[:200]).exists()
                and (meant := nearest(word, _NAMES))
            ):
                ctx.fail(f"{word} is neither a command nor a file. Did you mean {meant}?")
            args = ["run", *args]
        return super().parse_args(ctx, args)

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list["CompletionItem"]:
        """A first word that begins no command is a deck."""
        from click.shell_completion import CompletionItem

        return super().shell_complete(ctx, incomplete) or [CompletionItem(incomplete, type="file")]

    def make_context(self, *args: Any, **options: Any) -> click.Context:
        try:
            return super().make_context(*args, **options)
        except KeyboardInterrupt:
            sys.exit(_BY_SIGNAL + signal.SIGINT)

    def invoke(self, ctx: click.Context) -> Any:
        # Caught here, since click would print a word about each and exit with 1.
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            ctx.exit(_BY_SIGNAL + signal.SIGINT)
        except BrokenPipeError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(_BY_SIGNAL + 13)
        except Exception as failure:
            if _interrupts:  # a library may turn it into another error, above all as it loads
                ctx.exit(_BY_SIGNAL + signal.SIGINT)
            if not is_out_of_memory(failure):
                if not isinstance(failure, CyclecalcError):
                    raise
                report_failure(failure)
                ctx.exit(NO_ANSWER if isinstance(failure, NoAnswer) else BAD_INPUT)
        # Said only here, where the failure no longer holds the arrays that took the memory.
        report_failure(CyclecalcError(_OUT_OF_MEMORY))
        ctx.exit(BAD_INPUT)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for task, names in COMMANDS.items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(task):
                formatter.write_dl([(n, c.get_short_help_str(64)) for n, c in commands if c])


@click.group("cyclecalc", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="cyclecalc", message="%(prog)s %(version)s")
def cli() -> None:
    """Solve gas-turbine cycles from the NAMELIST decks of NASA TN D-7589.

    `cyclecalc DECK` is short for `cyclecalc run DECK`. To try it:

    \b
      cyclecalc example table_i | cyclecalc -
    """


def _interrupt(*_: object) -> None:
    now = time.monotonic()
    if not _interrupts or now > _interrupts[-1] + _UNWINDING:
        _interrupts.append(now)
        raise KeyboardInterrupt


def _unraisable(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that comes during a finalizer, so it is sent again a moment later."""
    if lost.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(lost)
        return
    import threading

    _interrupts.clear()
    threading.Timer(0.01, signal.raise_signal, [signal.SIGINT]).start()


def _expanded(word: str) -> list[str]:
    """The shells of Windows leave ~, * and ? to the program.

    Click would also expand $NAME and brackets, and so read run1.inp when given run[1].inp.
    """
    import glob

    if word.startswith(("~/", "~\\")):
        word = os.path.expanduser(word)  # noqa: PTH111 (it keeps the word's last slash)
    if "*" not in word and "?" not in word:
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207 (it may be absolute)


def main(args: Sequence[str] | None = None) -> NoReturn:
    # Nothing here gains from threaded BLAS, whose threads only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # decks and imports make many objects, and hardly any cycles
    # Exiting unwinds the stack, which removes half-written files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_BY_SIGNAL + number))
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
        sys.unraisablehook = _unraisable
    try:
        if args is None and host.IS_WINDOWS:
            args = [path for word in sys.argv[1:] for path in _expanded(word)]
        cli.main(args, "cyclecalc")
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # nothing is left to stop
        gc.freeze()  # spares the interpreter a last collection on its way out
