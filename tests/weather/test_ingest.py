import errno
import gzip
import shutil
import zipfile

import numpy as np
import pytest

from dampheat import InputError, read_weather
from dampheat.io.files import fingerprint
from dampheat.parallel import Workers
from dampheat.weather import archives
from dampheat.weather.store import ingest as module
from dampheat.weather.store.catalog import resolve
from dampheat.weather.store.ingest import Input, ingest
from dampheat.weather.store.parts import read_part
from grids import Reanalysis
from years import sample_file, sample_text, sample_year


@pytest.fixture
def parsed_names(monkeypatch):
    """The names of the files that have been parsed."""
    names, read = [], module.read_member
    monkeypatch.setattr(
        module, "read_member", lambda m, *a: names.append(m.file_name) or read(m, *a)
    )
    return names


def records(folder, *paths, cores=1):
    inputs = [Input(path, str(path), f"{path} {fingerprint(path)}") for path in paths]
    return resolve([each.record for each in ingest(inputs, (), folder / "store", Workers(cores))])


@pytest.mark.parametrize(("cores", "part_sites"), [(1, 64), (2, 2), (1, 1)])
def test_store_gives_back_each_sites_own_hours(tmp_path, monkeypatch, cores, part_sites):
    monkeypatch.setattr(module, "PART_SITES", part_sites)
    (tmp_path / "empty.epw").touch()
    words = ["Davis", "Denver", "Chicago", "York", "Angeles"]
    found = records(tmp_path, tmp_path / "empty.epw", *map(sample_file, words), cores=cores)
    years = [year for record in found for year in record.years]
    for word, year in zip(words, years, strict=True):
        stored = read_part(tmp_path / "store" / year.part, rows=[year.row])
        assert {k: v.values[0].tolist() for k, v in stored.items()} == {
            k: v.tolist() for k, v in sample_year(word).hourly.items()
        }


def test_only_new_and_changed_files_are_parsed(tmp_path, parsed_names):
    a, b, c = (tmp_path / f"{name}.epw" for name in "abc")
    a.write_text(sample_text("Denver"))
    b.write_text("not weather")
    records(tmp_path, a, b)
    c.write_text(sample_text("York"))
    records(tmp_path, a, b, c)
    assert parsed_names == ["a.epw", "b.epw", "c.epw"]

    # The same size and date, as `cp -p` may leave them.
    shutil.copy2(a, tmp_path / "before")
    a.write_text(sample_text("Denver").replace("Denver", "Danver"))
    shutil.copystat(tmp_path / "before", a)
    assert records(tmp_path, a, b, c)[0].years[0].site.name.startswith("Danver")
    assert parsed_names[3:] == ["a.epw"]


def test_lost_part_is_made_again_from_its_files_alone(tmp_path, parsed_names, monkeypatch):
    monkeypatch.setattr(module, "PART_SITES", 1)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for word in ("Denver", "York"):
            archive.writestr(f"{word}.epw", sample_text(word))
    lost = tmp_path / "store" / records(tmp_path, tmp_path / "all.zip")[1].years[0].part
    lost.unlink()
    with pytest.raises(InputError, match="Delete the folder `store`"):
        read_part(lost)
    assert len(records(tmp_path, tmp_path / "all.zip")) == 2
    assert parsed_names[2:] == ["York.epw"]


def test_copies_count_once_and_namesakes_are_told_apart(tmp_path):
    denver = sample_text("Denver")
    (tmp_path / "other").mkdir()
    contents = {
        "plant.epw": denver.encode(),
        "plant.epw.gz": gzip.compress("\r".join(denver.splitlines()).encode()),
        "other/plant.epw": sample_text("York").encode(),
        "twin.epw": denver.encode(),
    }
    for name, content in contents.items():
        (tmp_path / name).write_bytes(content)
    other, plain, copy, twin = records(tmp_path, *(tmp_path / name for name in contents))
    assert copy.years == ()
    assert "counted once" in copy.message
    ids = [record.years[0].site_id for record in (other, plain, twin)]
    assert [name[:6] for name in ids] == ["plant~", "plant~", "twin"]
    assert len(np.unique(ids)) == 3
    assert ids[0] in other.message


@pytest.mark.parametrize("error", [OSError(errno.EIO, "away"), MemoryError(), KeyError("bug")])
@pytest.mark.parametrize("name", ["a.epw", "a.zip"])
def test_a_transient_failure_is_reported_but_not_remembered(tmp_path, monkeypatch, error, name):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(shutil.copy(sample_file("Denver"), tmp_path / "a.epw"), "a.epw")

    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr("dampheat.io.tables.content.unpacked", fail)
        patch.setattr(archives, "unpacked", fail)
        (record,) = records(tmp_path, tmp_path / name)
    assert (record.status, record.transient) == ("rejected", True)
    assert [record.status for record in records(tmp_path, tmp_path / name)] == ["ok"]


def test_a_zip_that_could_not_be_listed_is_read_next_time(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(sample_file("Denver"), "a.epw")
    with monkeypatch.context() as patch:
        patch.setattr(module, "members", lambda path: [archives.Member(path)])
        assert records(tmp_path, tmp_path / "a.zip")[0].transient
    assert [record.status for record in records(tmp_path, tmp_path / "a.zip")] == ["ok"]


def test_a_download_that_turns_out_to_be_netcdf_is_read_as_a_site(tmp_path):
    Reanalysis((1, 1)).dataset().to_netcdf(tmp_path / "download")
    (record,) = records(tmp_path, tmp_path / "download")
    (expected,) = read_weather(tmp_path / "download").values()
    assert [year.digest for year in record.years] == [expected.digest()]
