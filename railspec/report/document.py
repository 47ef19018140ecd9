"""What one report shows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from attrs import define, field, frozen

from railspec.diagnostics import Span
from railspec.ir import Report, Spec
from railspec.registry import Plugins
from railspec.report.chapters import Chapters
from railspec.report.comparisons import compare_results, side_by_side
from railspec.report.drawing import Drawing
from railspec.report.glossary import Glossary, capitalised
from railspec.report.layout import lay_out
from railspec.report.points import comparable
from railspec.report.sweeps import criteria_of, efficient, survey_sweep
from railspec.report.view import Chapter, Grid, Item, Part, Sheet
from railspec.result import Result

_MOST_POINTS_IN_FULL = 12
_MOST_SIDE_BY_SIDE = 8
_LONGEST_NAME = 60


@frozen(slots=False, eq=False)
class Document:
    """What an emitter is given.

    `results` are those to show, by name, and `comparisons` are pairs of a result before and one after.
    `chapters` is the view model of them all, which is laid out when it is first asked for. If it is
    `trusted`, the caller allows the report's templates to run outside the sandbox.
    """

    spec: Spec
    results: Mapping[str, Result]
    report: Report
    comparisons: Sequence[tuple[Result, Result]]
    glossary: Glossary
    trusted: bool = False

    @property
    def title(self) -> str:
        return self.report.title or capitalised(re.sub("[-_]", " ", self.spec.path.stem).strip())

    @property
    def subtitle(self) -> str:
        agency = self.report.publisher.agency
        return f"{agency}, from {self.spec.path.name}" if agency else f"From {self.spec.path.name}"

    @property
    def span(self) -> Span:
        """Where to report a fault in the report as a whole."""
        return self.report.span

    @cached_property
    def overview(self) -> Sequence[Item]:
        """The figures of several results side by side, unless a comparison has just those."""
        single = [result for result in self.results.values() if result.solved and not result.point]
        if not (2 if self.comparisons else 1) < len(single) <= _MOST_SIDE_BY_SIDE:
            return ()
        return lay_out([side_by_side("The figures side by side", single, self.glossary)])

    @cached_property
    def chapters(self) -> Sequence[Chapter]:
        """The comparisons, which are short; each result or sweep; and last, the points of the sweeps."""
        names, writer, chapters = _Names(), Chapters(self.spec, self.glossary), []
        for before, after in self.comparisons:
            name = names.unique(f"{after.name} against {before.name}", "comparison")
            chapters.append(compare_results(name, before, after, self.glossary))
        points: list[Result] = []
        for title, results in self._by_plan().items():
            if len(results) == 1:
                chapters.append(writer.write(names.unique(results[0].name, "result"), results[0]))
            else:
                points += (detailed := self._in_full(results))
                chapters.append(survey_sweep(names.unique(title, "sweep"), results, detailed, self.glossary))
        return [
            *chapters,
            *(writer.write(names.unique(one.name, "point"), one, minor=True) for one in points),
        ]

    @cached_property
    def exhibits(self) -> Mapping[str, Grid | Sheet | Drawing]:
        """Every table and figure, by a relative path that is safe on any system."""
        names, exhibits = _Names(), {}
        groups = [
            ("overview", self.overview),
            *((chapter.name, list(_items_of(chapter))) for chapter in self.chapters),
        ]
        for folder, items in groups:
            for item in items:
                if isinstance(item, Grid | Sheet | Drawing):
                    exhibits[names.unique(item.title, item.template, f"{folder}/")] = item
        return exhibits

    def _by_plan(self) -> dict[str, list[Result]]:
        groups: dict[str, list[Result]] = {}
        for result in self.results.values():
            groups.setdefault(result.plan.name if result.plan else result.name, []).append(result)
        return groups

    def _in_full(self, points: Sequence[Result]) -> list[Result]:
        """Every solved point of a small sweep, or some efficient ones of a large; and any shown by name."""
        chosen = [point for point in points if point.solved]
        if len(chosen) > _MOST_POINTS_IN_FULL:
            alike = comparable(points)
            best = efficient(alike, criteria_of(alike))
            chosen = best[:: -(-len(best) // _MOST_POINTS_IN_FULL)]
        names = {*self.report.show, *(point.name for point in chosen)}
        return [point for point in points if point.name in names]


def make_document(
    spec: Spec, results: Mapping[str, Result], report: Report | None, plugins: Plugins
) -> Document:
    """Choose from `results` what `report` asks for. A name that it shows may be that of a whole sweep.

    With no report, that is everything, plans first, and each plan that changes trains against its base.
    """
    ordered = sorted(results.values(), key=lambda result: result.plan is None)
    if report is None:
        report = Report("report", span=Span(str(spec.path)))
        pairs = [
            (one.base, one)
            for one in ordered
            if one.base and not one.point and _changes_service(one, one.base)
        ]
    else:
        pairs = [(results[a], results[b]) for a, b in report.comparisons if a in results and b in results]
    if report.show:
        ordered = [
            one for name in report.show for one in ordered if name in (one.name, one.plan and one.plan.name)
        ]
    shown = {result.name: result for result in ordered}
    return Document(spec, shown, report, pairs, Glossary(spec.distance_unit, plugins))


def _changes_service(result: Result, base: Result) -> bool:
    before, after = ({train.calls for train in one.trains if not train.empty} for one in (base, result))
    return result.solved and before != after


def _items_of(chapter: Chapter) -> Iterator[Item]:
    yield from chapter.summary
    for section in chapter.sections:
        for item in section.items:
            yield from item.items if isinstance(item, Part) else (item,)


@define
class _Names:
    """Makes names of lower-case letters, digits and hyphens, each different from those before."""

    _used: set[str] = field(factory=lambda: {"overview", "tooltip"})

    def unique(self, title: str, otherwise: str, prefix: str = "") -> str:
        unaccented = "".join(
            char for char in unicodedata.normalize("NFKD", title) if not unicodedata.combining(char)
        )
        words = "-".join(re.findall("[a-z0-9]+", unaccented.lower()))[:_LONGEST_NAME].rstrip("-")
        name = stem = prefix + (words or otherwise)
        count = 1
        while name in self._used:
            count += 1
            name = f"{stem}-{count}"
        self._used.add(name)
        return name
