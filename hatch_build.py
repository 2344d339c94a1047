"""Compiles the EPW parser's inner loop on installing. Without a C compiler, Arrow does its work."""

import os
import shlex
import subprocess
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

READERS = "dampheat/weather/readers"


class CompileScan(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root, "src", READERS, "scan.c")
        self.scratch = TemporaryDirectory()
        folder = source.parent if version == "editable" else self.scratch.name
        library = Path(folder, f"scan-{zlib.crc32(source.read_bytes()):08x}.so")
        command = [*shlex.split(os.environ.get("CC", "cc")), "-O3", "-shared", "-fPIC"]
        try:
            subprocess.run([*command, source, "-o", library], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"EPW files will be read by Arrow, which is slower: {error}")
            return
        if version != "editable":
            build_data.update(pure_python=False, infer_tag=True)
            build_data["force_include"][str(library)] = f"{READERS}/{library.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
