"""The settings that every demand reader takes."""

from __future__ import annotations

import datetime
from pathlib import Path
from typing import TypeVar

from attrs import frozen

from railspec.settings import DATE, FLAG, NAME, NUMBER, PATH, either, one_of, sequence, setting


@frozen(kw_only=True)
class FileSettings:
    sheet: str | None = setting(NAME, "The sheet of a workbook; by default the first.", default=None)
    where: tuple[tuple[str, str | datetime.date | float], ...] = setting(
        sequence(NAME, either(NAME, DATE, NUMBER)),
        "Keep the rows with this value in this column. Several for one column are alternatives.",
        repeats=True,
    )
    names: tuple[Path, ...] = setting(PATH, "A table of codes and the stations they stand for.", repeats=True)
    skip_unknown: bool = setting(FLAG, "Leave out unknown stations and trains.", default=False)
    encoding: str | None = setting(NAME, "The code page of a text file that is not Unicode.", default=None)
    decimal_mark: str | None = setting(
        one_of("point", "comma"), "Settles what 1,234 means, where the file does not.", default=None
    )


S = TypeVar("S", bound=FileSettings)
