import subprocess
import sys
import zipfile

import pytest

from dampheat.weather.grid.detect import is_gridded


@pytest.mark.parametrize(
    ("content", "gridded"),
    [
        (b"CDF\x02\0\0\0\0", True),
        (b"\x89HDF\r\n\x1a\n", True),
        (b"GRIB\0\0\0\x02", True),
        (b"GRIB,time,temp_air", False),
        (b"LOCATION,Denver", False),
        (b"PK\x03\x04 cut", False),
        (b"", False),
    ],
)
def test_the_content_decides_also_in_a_zip(tmp_path, content, gridded):
    (tmp_path / "a.nc").write_bytes(content)
    with zipfile.ZipFile(tmp_path / "b.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/data", content)
    assert [is_gridded(tmp_path / name) for name in ("a.nc", "b.nc")] == [gridded] * 2


def test_a_folder_is_gridded_only_as_zarr(tmp_path):
    assert not is_gridded(tmp_path)
    assert not is_gridded(tmp_path / "absent")
    (tmp_path / "zarr.json").write_text("{}")
    assert is_gridded(tmp_path)


def test_detection_imports_nothing_heavy():
    code = "import sys, dampheat.weather.grid.detect; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
