import numpy as np
import pandas as pd

from dampheat.io.arrow import read_arrow, write_arrow


def test_cells_of_arrays_lists_text_and_numbers_come_back(tmp_path):
    table = pd.DataFrame(
        {
            "arrays": [np.float32([1.5, np.nan]), np.float32([])],
            "some_arrays": [[], np.array([0.1])],
            "notes": [["é"], []],
            "part": ["a", "b"],
            "hours": [np.inf, np.nan],
        }
    )
    write_arrow(tmp_path / "table", table)
    back = read_arrow(tmp_path / "table")
    assert back["arrays"][0].dtype == np.float32
    for name, column in table.items():
        for written, read in zip(column, back[name], strict=True):
            np.testing.assert_array_equal(read, written)
