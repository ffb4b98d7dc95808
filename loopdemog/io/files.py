"""Getting bytes in and out safely: size limits, damaged containers and atomic writes."""

import os
import secrets
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO, TypeAlias

from loopdemog import limits
from loopdemog.errors import LoopdemogError

PathLike: TypeAlias = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """A whole file, unless it is missing, empty or past the limit."""
    try:
        with Path(path).open("rb") as file:
            limits.check_limit("bytes", os.fstat(file.fileno()).st_size, limits.MAX_FILE_BYTES)
            data = _read_at_most(file, "bytes", limits.MAX_FILE_BYTES)  # a pipe has no size
    except OSError as error:
        raise LoopdemogError(f"cannot read it: {_reason(error)}. Check the path.") from None
    if not data or data.isspace():
        raise LoopdemogError("the file is empty.", "no matrix")
    return data


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _read_at_most(stream: IO[bytes], what: str, limit: int) -> bytes:
    data = BytesIO()
    while piece := stream.read(1 << 24):
        data.write(piece)
        limits.check_limit(what, data.tell(), limit)
    return data.getvalue()


def unpacked(data: bytes) -> bytes:
    """The content of gzip, bzip2 or xz data; any other data as it is."""
    import bz2
    import gzip
    import lzma

    for magic, module in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ\x00", lzma)):
        if data.startswith(magic):
            with damaged("compressed file"), module.open(BytesIO(data)) as stream:
                return _read_at_most(stream, "unpacked bytes", limits.MAX_UNPACKED_BYTES)
    return data


def zip_members(data: bytes) -> list[str]:
    """The names in a zip archive, unless it would unpack past the limit."""
    with damaged("zip archive"), zipfile.ZipFile(BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_limit("unpacked bytes", size, limits.MAX_UNPACKED_BYTES)
        return archive.namelist()


@contextmanager
def damaged(what: str) -> Iterator[None]:
    """Turn whatever a third party's parser raises on bad data into one clear refusal."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except LoopdemogError:
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:100] or type(error).__name__
        raise LoopdemogError(
            f"it is not a readable {what} ({detail}). It may be damaged or cut short; save or "
            "download it again.",
            "damaged file",
        ) from None


def check_writable(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work is done, an output that has no folder or is one of the inputs."""
    target = Path(path)
    if target.is_dir():
        raise LoopdemogError(f"{target}: it is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise LoopdemogError(f"{target}: there is no folder {target.parent}. Create it first.")
    if target.exists() and any(os.path.exists(p) and target.samefile(p) for p in inputs):  # noqa: PTH110
        raise LoopdemogError(
            f"{target}: writing it would overwrite the input. Choose another name."
        )


def write_bytes(path: PathLike, data: bytes) -> None:
    """Write a file whole or not at all: to a neighbour first, which then takes its place."""
    check_writable(path)
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe
            Path(path).write_bytes(data)
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{secrets.token_hex(8)}.part")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LoopdemogError(f"{path}: cannot write it: {_reason(error)}.") from None


def format_of(path: PathLike, formats: Iterable[str]) -> str:
    """The format that a file's ending names, which must be one of `formats`."""
    ending, known = Path(path).suffix.lower().lstrip("."), list(formats)
    if ending not in known:
        endings = ", ".join(f".{name}" for name in known)
        raise LoopdemogError(f"{path}: the name must end in one of {endings}.")
    return ending
