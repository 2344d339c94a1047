"""The commands of docs/lifetime.md, run as they stand."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "lifetime.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.M | re.S)


def words_and_numbers(line):
    parts = re.split(r"(\d[\d,]*(?:\.\d+)?)", " ".join(line.split()))
    return parts[::2], [float(part.replace(",", "")) for part in parts[1::2]]


def shell(script, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_page_leads_from_a_chamber_table_to_a_lifetime_map(tmp_path):
    for name in ("examples", "src"):
        (tmp_path / name).symlink_to(ROOT / name)
    printed = shell("".join(blocks("sh")), tmp_path).splitlines()
    shown = "".join(blocks("text")).splitlines()
    assert shown
    for words, numbers in map(words_and_numbers, shown):
        assert (words, pytest.approx(numbers, rel=0.01)) in map(words_and_numbers, printed)
    for path in re.findall(r"`(results/\S+)`", PAGE):
        assert (tmp_path / path).stat().st_size

    sites = tmp_path / "results/rpa/sites.csv"
    before = pd.read_csv(sites)
    assert before["lifetime_years"].gt(before["lifetime_years_p05"]).sum() == 9

    shell(
        "dampheat fit examples/pickett-hydrolysis.csv --humidity-exponent 1 "
        "--output results/films.yaml; dampheat run --config results/rpa.yaml tables",
        tmp_path,
    )
    assert pd.read_csv(sites)["lifetime_years"].ne(before["lifetime_years"]).all()
