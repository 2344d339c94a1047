"""The tables that one job leaves for another, as Arrow files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from dampheat.io.files import atomic_path


def write_arrow(path: Path, table: pd.DataFrame) -> None:
    """Write the columns. For cells that hold arrays, Parquet takes four times as long."""
    columns = pa.table({name: _column(values.to_numpy()) for name, values in table.items()})
    with atomic_path(path) as partial, pa.ipc.new_file(str(partial), columns.schema) as file:
        file.write_table(columns)


def read_arrow(path: Path) -> pd.DataFrame:
    """What `write_arrow` wrote."""
    return pa.ipc.open_file(path.read_bytes()).read_all().to_pandas(use_threads=False)


def _column(values: np.ndarray) -> pa.Array:
    if values.dtype == object and len(values) and all(type(v) is np.ndarray for v in values):
        # Arrow itself would look at each number, to find its type.
        return pa.ListArray.from_arrays(np.cumsum([0, *map(len, values)]), np.concatenate(values))
    return pa.array(values)
