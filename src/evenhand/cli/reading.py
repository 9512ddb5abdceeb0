"""FILE and the options of every command that reads it."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from evenhand.cli.terminal import warn
from evenhand.formats.load import load
from evenhand.model.instance import Instance


@dataclass(frozen=True)
class Source:
    """An instance that is yet to be read, so that a command can check its other options first."""

    file: str
    options: dict[str, Any]

    @property
    def paths(self) -> list[str]:
        """The files that reading opens, which no output may replace."""
        return [self.file]

    def read(self) -> Instance:
        instance = load(self.file, **self.options)
        for note in instance.notes:
            warn(note)
        return instance


def _source(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="The instance; - for standard input.")
    ],
) -> Source:
    return Source(file, {})


def reads_instance(command: Callable[..., None]) -> Callable[..., None]:
    """Replace a command's first parameter, a `Source`, with FILE and the reading options."""
    file, *options = inspect.signature(_source).parameters.values()
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        source = _source(**{p.name: given.pop(p.name) for p in (file, *options)})
        command(source, **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (file, *own, *options)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
