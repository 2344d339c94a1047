"""The config section that describes a plain table of weather."""

from dampheat.settings import Section


class TableLayout(Section):
    """What a station's or logger's table does not say about itself."""

    match: str = "*"
    """Pattern of the file names that this entry describes."""
