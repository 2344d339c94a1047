"""The tables that one job leaves for another."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq


def read_parquet(path: Path) -> pd.DataFrame:
    """As `pandas.read_parquet`, which with its threads and datasets takes 40% longer."""
    with pq.ParquetFile(path) as file:
        return file.read(use_threads=False).to_pandas(use_threads=False)
