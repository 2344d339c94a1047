"""What a format's reader hands on: the file's rows, in the store's units, not yet checked."""

from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from dampheat.weather.year import Site, Status

#: Of 32 bits where they are stored or scanned, and otherwise of 64.
Floats = NDArray[Any]
Values = dict[str, Floats]
Marks = Literal["start", "middle", "end"]


@dataclass
class Findings:
    """What there is to say of a year, by its weight."""

    #: Plausible but odd.
    doubts: list[str] = field(default_factory=list)
    #: Values that were changed or made up.
    repairs: list[str] = field(default_factory=list)
    #: Choices that leave the values as good as they were.
    remarks: list[str] = field(default_factory=list)

    def __add__(self, other: "Findings") -> "Findings":
        return Findings(
            self.doubts + other.doubts, self.repairs + other.repairs, self.remarks + other.remarks
        )

    @property
    def status(self) -> Status:
        return "suspect" if self.doubts else "repaired" if self.repairs else "ok"

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.doubts, *self.repairs, *self.remarks)


@dataclass(frozen=True)
class Stamps:
    """Each row's time on a clock without summer time. NaN is a part that could not be read."""

    year: Floats
    month: Floats
    day: Floats
    #: Since midnight; 24 is the day's end.
    hour: Floats
    #: Where in its interval a row's time lies. Spot readings count as `middle`.
    marks: Marks


@dataclass(frozen=True)
class Rows:
    """A file's rows. NaN is a missing value."""

    #: Its country is as the file spells it.
    site: Site
    stamps: Stamps
    values: Values
    findings: Findings = field(default_factory=Findings)
    #: Whether the format fixes `site.sun_offset_h`; otherwise the stamps give it.
    sun_is_placed: bool = False
    #: Whether a year that starts late or stops early means a cut file, not a logger's gap.
    ends_matter: bool = True
    #: The variables whose unit nothing states.
    assumed_units: frozenset[str] = frozenset()
    #: The variables that the layout gave as constants.
    constants: frozenset[str] = frozenset()
