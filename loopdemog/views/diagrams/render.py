"""Rendering, by `dot` if it is on the PATH and otherwise by the Graphviz in pygraphviz's wheel."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import graphviz

from loopdemog.errors import LoopdemogError
from loopdemog.io.files import PathLike, format_of, write_bytes

FORMATS = ("svg", "png", "pdf", "dot", "gv")
_DPI, _MOST_PIXELS = 200, 6000
_stderr_lock = threading.Lock()


class Diagram(graphviz.Digraph):
    """A graphviz.Digraph whose `pipe`, `render` and notebook display work without `dot`."""

    def pipe(self, format: str | None = None, *args: Any, **options: Any) -> Any:
        """The rendered diagram, as graphviz.Digraph.pipe gives it."""
        if shutil.which("dot"):
            return super().pipe(format, *args, **options)
        import pygraphviz

        graph, layout = pygraphviz.AGraph(string=self.source), self.graph_attr.get("layout", "dot")
        with _without_fontconfig_warnings():
            data = graph.draw(format=format or self.format, prog=layout)
        return data.decode(options["encoding"]) if options.get("encoding") else data

    def render(self, filename: Any = None, directory: Any = None, **options: Any) -> Any:
        """Write the source and the picture, as graphviz.Digraph.render does."""
        if shutil.which("dot"):
            return super().render(filename, directory, **options)
        outfile = options.get("outfile")
        kind = options.get("format") or (Path(outfile).suffix[1:] if outfile else self.format)
        source = self.save(
            filename or (outfile and Path(outfile).with_suffix(".gv")), directory=directory
        )
        picture = Path(directory or "", outfile) if outfile else Path(f"{source}.{kind}")
        write_bytes(picture, self.pipe(kind))
        if options.get("cleanup"):
            Path(source).unlink()
        if options.get("view"):
            graphviz.view(picture)
        return str(picture)


@contextmanager
def _without_fontconfig_warnings() -> Iterator[None]:
    """The wheel's old fontconfig complains, from C, about harmless lines in newer settings."""
    with _stderr_lock, TemporaryFile() as caught:
        original = os.dup(2)
        os.dup2(caught.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)
            caught.seek(0)
            os.write(
                2, b"".join(line for line in caught if not line.startswith(b"Fontconfig warn"))
            )


def write_diagram(diagram: Any, path: PathLike) -> None:
    """Write a diagram as .svg, .png, .pdf or .dot, by the file's ending. The write is atomic.

    A model or an analysis stands for its default diagram.
    """
    kind = format_of(path, FORMATS)
    diagram = diagram.diagram() if hasattr(diagram, "diagram") else diagram
    if not isinstance(diagram, graphviz.Digraph):
        raise LoopdemogError(f"a {type(diagram).__name__} is not a diagram, and has none.")
    if kind in ("dot", "gv"):
        write_bytes(path, diagram.source.encode())
        return
    if kind == "png" and "dpi" not in diagram.graph_attr:
        diagram = diagram.copy()
        diagram.graph_attr |= {"dpi": str(_DPI), "size": str(_MOST_PIXELS / _DPI)}
    try:
        picture = diagram.pipe(kind)
    except (graphviz.CalledProcessError, ValueError) as error:
        raise LoopdemogError(f"{path}: Graphviz could not draw it ({error}). Try .svg.") from None
    write_bytes(path, picture)
