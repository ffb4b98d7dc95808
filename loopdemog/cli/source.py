"""Where a command's matrices come from."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import loopdemog as ld
from loopdemog.errors import LoopdemogError, located

Pairs = tuple[tuple[str, str], ...]


def _selection(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    where: dict[str, list[str]] = {}
    for column, value in pairs:
        where.setdefault(column, []).append(value)
    return where


@dataclass(frozen=True)
class Source:
    """The options that say what to read."""

    files: tuple[str, ...]
    example: str | None = None
    where: Pairs = ()
    transpose: bool = False
    encoding: str | None = None
    decimal: str | None = None
    environment: str | None = None
    environment_where: Pairs = ()
    transpose_environment: bool = False
    probabilities: list[float] | None = None
    sequence: str | None = None

    def __post_init__(self) -> None:
        if bool(self.files) == bool(self.example):
            raise LoopdemogError("give either a FILE or, where the command has it, --example NAME.")
        if self.example and (self.where or self.transpose):
            raise LoopdemogError("--where and --transpose apply to a file, not to an example.")
        if sum(x is not None for x in (self.environment, self.probabilities, self.sequence)) > 1:
            raise LoopdemogError("give only one of --environment, --probabilities and --sequence.")
        if not self.environment and (self.environment_where or self.transpose_environment):
            raise LoopdemogError(
                "--environment-where and --transpose-environment need --environment."
            )

    @property
    def name(self) -> str:
        """What to call it in messages."""
        from loopdemog.io.read import name_of

        return self.example or name_of(self.files)

    @property
    def paths(self) -> list[str]:
        """The files that must not be overwritten."""
        return [*self.files, *filter(None, [self.environment])]

    @property
    def spelling(self) -> dict[str, Any]:
        """How text files are written; it holds for all that a command reads."""
        return {"encoding": self.encoding, "decimal": self.decimal}

    @property
    def _reading(self) -> dict[str, Any]:
        return {"where": _selection(self.where), "transpose": self.transpose, **self.spelling}

    def chain(self, path: str) -> Any:
        """A chain of environments, read as the options say."""
        where = _selection(self.environment_where)
        return ld.read_chain(path, where, transpose=self.transpose_environment, **self.spelling)

    def process(self) -> Any:
        """The environment that the options describe, if any."""
        if self.environment is not None:
            return self.chain(self.environment)
        if self.sequence is not None:
            return ld.GivenSequence([year.strip() for year in self.sequence.split(",")])
        with located("--probabilities"):
            return None if self.probabilities is None else ld.IID(self.probabilities)

    def database(self) -> Any:
        """All the selected matrices."""
        return ld.read_database(self.files, **self._reading)

    def populations(self, each_matrix: bool) -> dict[str, Any]:
        """The selected models by name. Files that would be one model's years are one each."""
        environment = self.process()
        models = self.database().models(environment, each_matrix=each_matrix)
        if len(models) > 1 or len(self.files) < 2:
            return dict(models)
        stems = [Path(file).stem for file in self.files]
        names = stems if len(set(stems)) == len(stems) else self.files
        return {
            name: replace(self, files=(file,)).model()
            for name, file in zip(names, self.files, strict=True)
        }

    def model(self) -> Any:
        """The one selected model."""
        environment = self.process()
        if self.example is None:
            if self.files[0] in ld.examples() and not Path(self.files[0]).exists():
                raise LoopdemogError(
                    f"{self.name}: no such file. Did you mean --example {self.name}?"
                )
            return ld.read(self.files, environment, **self._reading)
        model = ld.example(self.example)
        with located(self.name):
            return model if environment is None else model.replace(environment=environment)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """The model, with the file's name put before any fault that the block meets."""
        model = self.model()
        with located(self.name):
            yield model
