"""The whole app in a frame, served by a child process."""

import os
import secrets
import socket
import subprocess
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from ..files.links import link_of
from ..files.stored import to_json
from ..scenario import presets
from ..scenario.settings import Scenario
from .source import Source, scenario_from

HOST = "127.0.0.1"
#: In pixels: the least at which the density and a tab are both in view.
APP_HEIGHT = 800


@dataclass(frozen=True)
class Frame:
    """Shows the app in an output cell. `url` opens it in a separate tab."""

    url: str

    def _repr_html_(self) -> str:
        style = f"width: 100%; height: {APP_HEIGHT}px; border: 0"
        return f'<iframe src="{self.url}" title="ESD Explorer" style="{style}"></iframe>'


def app(source: Source = presets.OPENING_PRESET, *, preset: str | None = None) -> Frame:
    """The whole app, opened on a model. It is live for as long as the kernel runs.

    It is served by a child process, so the browser must run on the kernel's machine. Elsewhere
    use `Controls`.

    Parameters
    ----------
    source : str, path-like or Mixture, default "two-populations"
        The name of a preset, a Mixture, a scenario file or a link. The page's limits apply.
    preset : str, optional
        Another name for `source`.

    Returns
    -------
    Frame
        It shows itself at the end of a cell. Its `url` opens the app in a tab.

    Examples
    --------
    >>> app("two-deltas").url.endswith("/explorer?preset=two-deltas")
    True
    """
    source = preset or source
    scenario, address = scenario_from(source), _SERVER.address()
    if isinstance(source, str) and source in presets.presets():
        return Frame(f"{address}?preset={source}")
    return Frame(f"{address}?{link_of(scenario) or _SERVER.hand_over(scenario)}")


class _Server:
    """One child process for all of a kernel's frames.

    In a thread, the app would limit the kernel's BLAS to one core and hide its
    ConvergenceWarnings, since both settings belong to the process.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[str] | None = None
        self._address = ""

    def address(self) -> str:
        if not (self._address and self._process and self._process.poll() is None):
            self.stop()
            self._start()
        return self._address

    def hand_over(self, scenario: Scenario) -> str:
        """The query for a scenario that is too large for a link, and so goes as a file."""
        name = secrets.token_hex(8)
        Path(self._folder.name, name).write_text(to_json(scenario), "utf-8")
        return f"file={name}"

    @cached_property
    def _folder(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="esd-explorer-")

    def stop(self) -> None:
        if self._process:
            self._process.communicate()
        self._process, self._address = None, ""

    def _start(self) -> None:
        # The kernel may have found this package through a change to sys.path.
        paths = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self._folder.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,  # interrupting a cell must not end the app
        )
        assert self._process.stdout
        self._address = self._process.stdout.readline().strip()
        if not self._address:
            raise RuntimeError("The app did not start; running `esd-explorer` shows why")


_SERVER = _Server()


def _serve() -> None:
    """Print the address, then serve until standard input closes, which the kernel's end causes."""
    # Nobody reads the pipe after the address, so all other output goes with the errors.
    parent = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    from ..cli.serve import end_with_parent, serve

    def announce(url: str) -> None:
        with parent:
            print(url, file=parent)

    with socket.create_server((HOST, 0)) as spare:
        port = spare.getsockname()[1]
    end_with_parent(sys.stdin.fileno())
    serve(HOST, port, announce, handed_over=Path(sys.argv[1]))


if __name__ == "__main__":
    _serve()
