"""Back-ends solve forms."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

if TYPE_CHECKING:
    from railspec.forms import Budget, Solution

CONVERTIBLE = ("stages", "links")
"""The forms that a back-end for the linear form is given too."""


class Backend(ABC):
    """A solver for the `forms` it names: any of `linear`, `stages`, `links` and `moves`.

    One that takes the linear form is also given stages and links, converted. An `exact` one proves its
    answers when it has the time. Import a heavy solver inside `solve`, so that choosing costs nothing.
    """

    forms: ClassVar[tuple[str, ...]]
    exact: ClassVar[bool] = True
    rank: ClassVar[float] = 100
    """After those that a kind prefers, back-ends are asked in order of rank. Built-ins are below 100."""

    def decline(self, form: Any) -> str | None:
        """Why it will not take this form, as a clause such as `it has 3e40 candidates`; None if it will."""
        return None

    @abstractmethod
    def solve(self, form: Any, budget: Budget) -> Solution:
        """Minimise the form's goals in order. A form with no goals asks for any solution."""
