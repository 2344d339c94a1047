import subprocess
import sys

import pytest

from dampheat.pipeline.cache_keys import PACKAGE_DATA
from dampheat.pipeline.code_digest import PACKAGE, code_digest, imported_files
from dampheat.pipeline.job import job_module

READERS = {"read_stations", "read_grids"}


def rules_using(file):
    assert (PACKAGE / file).is_file()
    return {
        rule
        for rule, patterns in PACKAGE_DATA.items()
        if PACKAGE / file in imported_files(job_module(rule))
        or any(PACKAGE / file in PACKAGE.glob(pattern) for pattern in patterns)
    }


def test_an_edit_changes_only_the_keys_of_the_rules_that_use_the_file():
    assert rules_using("output/report/css/base.css") == {"write_report"}
    assert rules_using("output/plots/maps.py") == {"draw_figures"}
    assert rules_using("mechanisms/uv.py") >= {"analyse"}
    assert rules_using("cli/fit.py") == set()
    assert rules_using("weather/calendar.py") >= READERS
    for file in ("physics/temperature.py", "mechanisms/base.py", "data/kinetics.yaml"):
        assert rules_using(file) & {"analyse", *READERS} == {"analyse"}


def test_every_data_file_is_in_a_key():
    used = {path for each in PACKAGE_DATA.values() for glob in each for path in PACKAGE.glob(glob)}
    data = {path for path in PACKAGE.rglob("*.*") if path.is_file() and "sample" not in path.parts}
    assert {path.suffix for path in data - used} <= {".py", ".pyc", ".pyi", ".md", ".so", ".typed"}


def test_the_search_finds_every_module_that_python_loads():
    modules = [job_module(rule) for rule in PACKAGE_DATA]
    files = "(m.__file__ for n, m in sys.modules.items() if n.startswith('dampheat.'))"
    code = f"import sys, {', '.join(modules)}; print(*{files}, sep=chr(10))"
    loaded = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], encoding="utf-8")
    found = {str(path) for module in modules for path in imported_files(module)}
    missed = set(loaded.splitlines()) - found
    assert {name for name in missed if not name.endswith(("__init__.py", "version.py"))} == set()


def package(folder, **changes):
    files = {
        "job.py": "def run():\n    from dampheat.parts import (\n        registry,\n    )",
        "parts/registry.py": 'import_module(f"dampheat.parts.{name}")',
        "parts/wear.py": "import dampheat.sums",
        "sums.py": "",
        "css/page.css": "",
    }
    for name, text in (files | changes).items():
        if text is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, encoding="utf-8")
    return code_digest("dampheat.job", ["css/*"], folder)


def test_the_digest_follows_imports_registries_and_data(tmp_path):
    first = package(tmp_path / "first")
    assert package(tmp_path / "unused", **{"new.py": "x = 1"}) == first
    for number, name in enumerate(("sums.py", "parts/new.py", "css/page.css", "css/new.css")):
        assert package(tmp_path / str(number), **{name: "x = 1"}) != first


def test_a_renamed_file_or_folder_is_an_error(tmp_path):
    with pytest.raises(FileNotFoundError, match="css"):
        package(tmp_path / "a", **{"css/page.css": None, "styles/page.css": ""})
    with pytest.raises(ModuleNotFoundError, match="job"):
        package(tmp_path / "b", **{"job.py": None})
