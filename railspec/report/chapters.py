"""The chapter of one result."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence

from attrs import define, field

from railspec.ir import Spec
from railspec.registry import blaming
from railspec.report.blocks import Block, Paragraph, Table
from railspec.report.boards import make_boards
from railspec.report.comparisons import side_by_side
from railspec.report.diagram import draw_diagram
from railspec.report.fleet import chart_cars_in_use, chart_rosters, list_rosters
from railspec.report.glossary import Glossary, counted, line_title
from railspec.report.layout import Numeral, lay_out
from railspec.report.loads import chart_loads, greatest_loads, list_fullest
from railspec.report.patterns import draw_patterns
from railspec.report.railway import Railway
from railspec.report.sheets import make_sheets
from railspec.report.summary import STATUSES, answer_of, facts_of, figures_of, subject_of
from railspec.report.view import Chapter, Grid, Item, Part, Section
from railspec.result import Result
from railspec.units import clock, duration, listed

_OPEN_ITEMS = 4
_OPEN_ROWS = 30
_MOST_ROWS = 200
_Items = Sequence[Item | Part]


@define
class Chapters:
    """Writes the chapters of one report. What an earlier one has set out is referred to, and not repeated."""

    spec: Spec
    glossary: Glossary
    _first_with: dict[Hashable, str] = field(factory=dict)

    def write(self, name: str, result: Result, *, minor: bool = False) -> Chapter:
        summary: list[Item] = [figures_of(result, self.glossary)] if result.solved else []
        summary.append(facts_of(result, self.glossary))
        sections = [section for section in self._sections(result) if section.items] if result.solved else []
        answer = answer_of(result, self.glossary)
        return Chapter(
            name=name,
            title=result.name,
            subject=subject_of(result),
            status=STATUSES[result.status],
            answer=answer,
            summary=summary,
            sections=sections,
            minor=minor,
        )

    def _sections(self, result: Result) -> Iterator[Section]:
        railway = Railway(result.timetable, self.spec, self.glossary)
        trains = frozenset(
            (train.name, train.line, train.calls, train.cars, train.empty) for train in result.trains
        )
        twin = self._first_with.setdefault(trains, result.name)
        fresh = twin == result.name
        yield Section("plan", "The plan", self._kind_section(result))
        if fresh:
            yield Section("diagrams", "Time and distance", _diagrams(railway, result))
        yield Section("track", "Conflicts and holds", _folding(lay_out(_track(result))))
        if fresh:
            patterns = [(way.title, draw_patterns(way, railway.labels)) for way in railway.directions]
            yield Section("patterns", "Stopping patterns", _parts(patterns))
        loads = greatest_loads(result.timetable)
        if loads and self._is_first(result, trains, id(result.timetable.demand), result.timetable.stock):
            charts = [(way.title, lay_out(chart_loads(way, loads))) for way in railway.directions]
            yield Section("loads", "Loads", [*_parts(charts), *lay_out([list_fullest(loads)])])
        if result.trains and self._is_first(result, trains, result.rosters):
            yield Section("fleet", "Fleet and rosters", _fleet(railway))
        compared = (result.base, result) if result.base else (result,)
        figures = side_by_side("All figures", compared, self.glossary, change=result.base is not None)
        yield Section("figures", "Figures", lay_out([figures]))
        if fresh:
            sheets = [
                (f"{way.title}, {counted([run.train for run in way.runs])}", make_sheets(way, railway))
                for way in railway.directions
            ]
            yield Section("timetables", "Timetables", _parts(sheets))
            boards = [Part(board.title, lay_out([board]), folded=True) for board in make_boards(railway)]
            yield Section("boards", "Departure boards", boards)
        else:
            text = f"The trains and their times are those of {twin}. What is the same is set out there."
            yield Section("timetables", "Timetables", [Paragraph(text)])

    def _is_first(self, result: Result, *contents: Hashable) -> bool:
        return self._first_with.setdefault(contents, result.name) == result.name

    def _kind_section(self, result: Result) -> _Items:
        if result.plan is None:
            return ()
        kind = self.glossary.plugins.kinds.load(result.kind, result.plan.span)
        with blaming(f"the report section of the kind {result.kind!r}", result.plan.span):
            return _folding(lay_out(kind.section(result, self.spec)))


def _folding(items: Sequence[Item]) -> _Items:
    """Long tables are folded, so that the charts after them can be found."""
    return [
        Part(f"{item.title} ({len(item.rows):,} rows)", [item], folded=True)
        if isinstance(item, Grid) and len(item.rows) > _OPEN_ROWS
        else item
        for item in items
    ]


def _parts(groups: Sequence[tuple[str, Sequence[Item]]]) -> _Items:
    """A few items as they are, and many folded under their headings."""
    groups = [(title, items) for title, items in groups if items]
    if sum(len(items) for _, items in groups) <= _OPEN_ITEMS:
        return [item for _, items in groups for item in items]
    return [
        Part(title, items, folded=index > 0 or len(items) > _OPEN_ITEMS)
        for index, (title, items) in enumerate(groups)
    ]


def _diagrams(railway: Railway, result: Result) -> _Items:
    drawn = [
        (line, drawing)
        for line, trains in railway.trains_by_track()
        if (drawing := draw_diagram(line, trains, railway, result.conflicts))
    ]
    parts = _parts([(line_title(line), [drawing]) for line, drawing in drawn])
    if inferred := [line_title(line) for line, _ in drawn if not railway.declares(line)]:
        text = f"The stations and distances of {listed(inferred, 4)} are inferred from the trains."
        return [Paragraph(text), *parts]
    return parts


def _fleet(railway: Railway) -> _Items:
    first, *rest = lay_out([chart_rosters(railway)])
    more = [Part("The other rosters", rest, folded=True)] if rest else []
    return [*lay_out([chart_cars_in_use(railway)]), first, *more, *_folding(lay_out([list_rosters(railway)]))]


def _track(result: Result) -> Iterator[Block]:
    def cut(rows: int, file: str) -> str:
        return (
            f"The first {_MOST_ROWS} of {rows:,}. A build with --to csv has them all in {file}."
            if rows > _MOST_ROWS
            else ""
        )

    if conflicts := result.conflicts:
        rows = [(clock(one.time), one.message) for one in conflicts[:_MOST_ROWS]]
        yield Table(
            "Conflicts",
            ("Time", "What is wrong"),
            rows,
            cut(len(conflicts), "conflicts.csv"),
        )
    if holds := result.holds:
        held = [
            (one.train, one.station, Numeral(duration(abs(one.seconds))), one.how, one.behind)
            for one in holds[:_MOST_ROWS]
        ]
        yield Table(
            "Holds",
            ("Train", "Station", "Time", "By a", "To keep clear of"),
            held,
            cut(len(holds), "holds.csv"),
        )
