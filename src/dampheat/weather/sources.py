"""From the entries of `weather.sources` to files.

This runs at every start, over tens of thousands of files: it imports only the standard library,
opens no file, and works on strings, since pathlib would take most of its time.
"""
# ruff: noqa: PTH109, PTH110, PTH111, PTH112, PTH113, PTH119, PTH120, PTH206, PTH207

import glob
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from dampheat.errors import InputError

SAMPLE = Path(__file__).resolve().parents[1] / "data" / "sample"

#: What comes with weather files in a download, or lies beside them in a project.
_COMPANION = re.compile(
    r"(readme|licen[cs]e|copying|notice|changelog|credits|citation)([-_. ].*)?"
    r"|.*(read_?me|licen[cs]e|copyright|disclaimer).*\.txt"
    r"|thumbs\.db|desktop\.ini|makefile|snakefile|(md5|sha\d+)sums(\.txt)?"
    r"|.*\.(info|stat|ddy|clm|wea|rain|pvsyst|mos|audit|def|idf|idd|osm|err|log|bak|tmp|part|crdownload"
    r"|pdf|md|rst|docx?|rtf|odt|pptx?|html?|url|lnk|png|jpe?g|gif|svg|bmp|tiff?|ico"
    r"|kml|kmz|geojson|xml|ya?ml|toml|ini|cfg|lock|md5|sha256|py|pyc|ipynb|r|m|sh|bat|exe|dll)"
    r"(\.gz)?|.*~",
    re.I | re.S,
)
ZARR_MARKS = {".zgroup", ".zmetadata", "zarr.json"}
#: What zipfile raises for a damaged or encrypted zip.
ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    RuntimeError,
)

#: A path as the user wrote it, and the same with its links resolved.
_Found = tuple[str, str]


def find_files(sources: Sequence[str], *, skip: Sequence[Path] = ()) -> list[Path]:
    """The files that `sources` name, sorted, each once. A Zarr store counts as a file.

    Folders are searched to any depth, except those in `skip`.
    """
    skipped = {os.path.realpath(folder) for folder in skip}
    by_real_path: dict[str, str] = {}
    for source in sources:
        for path, real in _files_of(source, skipped):
            by_real_path[real] = min(path, by_real_path.get(real, path))
    return [Path(path) for path in sorted(by_real_path.values())]


def label_of(path: str | Path) -> str:
    """How the quality report names a file: as it was given, or as part of `sample`."""
    return str(path).replace(str(SAMPLE), "sample", 1).encode(errors="replace").decode()


def is_skipped(name: str) -> bool:
    """Whether a file in a folder or a zip is, by its name, no weather file."""
    return is_hidden(name) or _COMPANION.fullmatch(name) is not None


def is_hidden(name: str) -> bool:
    """Whether a file or folder is the system's or an office program's, not the user's."""
    return name.startswith((".", "~$")) or name in ("__MACOSX", "__pycache__")


def _files_of(source: str, skipped: set[str]) -> list[_Found]:
    path = str(SAMPLE) if source == "sample" else os.path.expanduser(source)
    if os.path.isdir(path):
        found = list(_walk(path, os.path.realpath(path), set(skipped)))
    elif os.path.exists(path):
        found = [(path, os.path.realpath(path))]
    elif re.search(r"[*?[]", path):
        found = list(_matching(path, skipped))
    else:
        raise InputError(
            f"weather source {source}: there is no such file or folder (from {os.getcwd()}). "
            "Check the path, or write `sample` or `energyplus`."
        )
    if not found:
        raise InputError(
            f"weather source {source}: no weather file is there. "
            "Point it at EPW, TMY, CSV, xlsx or NetCDF files, or at zips of them."
        )
    return found


def _matching(pattern: str, skipped: set[str]) -> Iterator[_Found]:
    fixed = os.path.dirname(re.split(r"[*?[]", pattern)[0])
    # A pattern that starts inside a skipped folder asks for what is there.
    root = os.path.realpath(fixed) + os.sep
    barred = tuple(folder + os.sep for folder in skipped if not root.startswith(folder + os.sep))
    seen = set(skipped)
    stores: tuple[str, ...] = ()
    for path in sorted(glob.glob(pattern, recursive=True)):
        real = os.path.realpath(path)
        if (real + os.sep).startswith(barred + stores) or "__MACOSX" in path.split(os.sep):
            continue
        if os.path.isdir(path):
            found = list(_walk(path.rstrip(os.sep), real, seen))
            stores += tuple(store + os.sep for _, store in found if os.path.isdir(store))
            yield from found
        elif not is_skipped(os.path.basename(path)):
            yield path, real


def _walk(folder: str, real: str, seen: set[str]) -> Iterator[_Found]:
    seen.add(real)
    try:
        entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
    except OSError as error:
        raise InputError(
            f"weather source {folder}: the folder cannot be listed: {error.strerror}. "
            "Check its permissions, or move it away."
        ) from error
    if any(entry.name in ZARR_MARKS for entry in entries):
        yield folder, real
        return
    for entry in entries:
        if is_hidden(entry.name):
            continue
        linked = entry.is_symlink()
        target = os.path.realpath(entry.path) if linked else real + os.sep + entry.name
        if os.path.isdir(target) if linked else entry.is_dir():
            if target not in seen:
                yield from _walk(entry.path, target, seen)
        elif (os.path.isfile(target) if linked else entry.is_file()) and not is_skipped(entry.name):
            yield entry.path, target
