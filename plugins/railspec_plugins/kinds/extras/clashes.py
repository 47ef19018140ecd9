"""Which options may not both run, for want of spacing or of room on the track."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from attrs import frozen

from railspec.forms import Ints
from railspec.ir import Network
from railspec.planning import Occupancy
from railspec_plugins.kinds.extras.options import Direction, Pattern, number_options
from railspec_plugins.kinds.extras.spreading import spread


class Lane(NamedTuple):
    """The options that enter one section in one direction, in order. No two may be within `gap`."""

    options: Ints
    times: Ints
    gap: int

    @property
    def windows(self) -> tuple[Ints, Ints]:
        """The start and end of each longest stretch of options, two or more, that are all within the gap."""
        ends = np.searchsorted(self.times, self.times + self.gap)
        starts = np.flatnonzero((np.diff(ends, prepend=0) > 0) & (ends > np.arange(len(ends)) + 1))
        return starts, ends[starts]


@frozen(slots=False, eq=False)
class Clashes:
    patterns: Sequence[Pattern]
    network: Network
    spacing: int

    @cached_property
    def size(self) -> int:
        """How many options `groups` gives in all, at the most."""
        windows = (lane.windows for lane in self._lanes)
        in_windows = sum(int((ends - starts).sum()) for starts, ends in windows)
        return in_windows + sum(map(len, self._pairs.values()))

    def groups(self) -> list[tuple[int, ...]]:
        """Sets of options of which at most one may run. Any two that clash share a set."""
        windows = (
            tuple(sorted(lane.options[start:end].tolist()))
            for lane in self._lanes
            for start, end in zip(*lane.windows, strict=True)
        )
        pairs = ((one, other) for one, others in self._pairs.items() for other in others if one < other)
        return list(dict.fromkeys([*windows, *pairs]))

    def rivals(self, option: int) -> Ints:
        """The options that may not run with this one."""
        rivals = [np.array(self._pairs.get(option, []), np.int64)]
        for lane in self._lanes:
            for time in lane.times[lane.options == option].tolist():
                start, end = np.searchsorted(lane.times, [time - lane.gap + 1, time + lane.gap])
                rivals.append(lane.options[start:end])
        found = np.concatenate(rivals)
        return np.asarray(found[found != option])

    def _gap(self, direction: Direction) -> int:
        section = self.network.sections.get(direction)
        return max(self.spacing, (section.min_headway or 0) if section else 0)

    @cached_property
    def _lanes(self) -> list[Lane]:
        """A lane for each section, but only one for those that the same options enter alike."""
        entering: defaultdict[Direction, list[Ints]] = defaultdict(list)
        for pattern, options in number_options(self.patterns):
            for direction, time in pattern.entries:
                if self._gap(direction):
                    entering[direction].append(np.stack([options, pattern.shifts + time]))
        lanes = {}
        for direction, parts in entering.items():
            options, times = np.hstack(parts)
            order, gap = np.argsort(times, kind="stable"), self._gap(direction)
            lane = Lane(options[order], times[order] - times.min(), gap)
            lanes[lane.options.tobytes(), lane.times.tobytes(), gap] = lane
        return list(lanes.values())

    @cached_property
    def _pairs(self) -> dict[int, list[int]]:
        """The clashes that no lane shows: trains that meet on single track, or that catch each other up."""
        pairs = defaultdict(list)
        numbered = [pair for pair in number_options(self.patterns) if any(pair[0].entries)]
        for index, (first, options) in enumerate(numbered if self.network.has_headways else ()):
            track = Occupancy(self.network, [first.train])
            for second, others in islice(numbered, index, None):
                for one, other in self._conflicts(first, second, track):
                    pairs[int(options[one])].append(int(others[other]))
                    pairs[int(others[other])].append(int(options[one]))
        return pairs

    def _conflicts(self, first: Pattern, second: Pattern, track: Occupancy) -> Iterator[tuple[int, int]]:
        """Places in the shifts of two patterns, the first of which is on the track, that are in conflict."""
        meetings = self._meetings(first, second)
        if not meetings or (first.replaces and first.replaces is second.replaces):
            return
        entries = dict(first.entries)
        earliest, latest = min(meetings) - self._headway, max(meetings) + self._headway
        starts = np.searchsorted(second.shifts, first.shifts + earliest)
        ones, others = spread(starts, np.searchsorted(second.shifts, first.shifts + latest, "right"))
        lags = second.shifts[others] - first.shifts[ones]
        unsettled = np.unique(lags)
        for direction, time in second.entries:
            if direction in entries:
                unsettled = unsettled[np.abs(unsettled + time - entries[direction]) >= self._gap(direction)]
        clashing = np.isin(lags, [lag for lag in unsettled.tolist() if not track.fits(second.train, lag)])
        yield from zip(ones[clashing].tolist(), others[clashing].tolist(), strict=True)

    def _meetings(self, first: Pattern, second: Pattern) -> list[int]:
        """Lags of the second train behind the first. They may meet from the least to the greatest."""
        if self._uses_single_track(first) and self._uses_single_track(second):
            return [
                first.train.departure - second.train.arrival,
                first.train.arrival - second.train.departure,
            ]
        return [
            lag
            for direction, passages in first.passages.items()
            for (enter, leave), (follows, clears) in product(passages, second.passages.get(direction, ()))
            for lag in (enter - follows, leave - clears)
        ]

    def _uses_single_track(self, pattern: Pattern) -> bool:
        return not self._single.isdisjoint(pattern.passages)

    @cached_property
    def _single(self) -> set[Direction]:
        return {direction for direction, section in self.network.sections.items() if section.single}

    @cached_property
    def _headway(self) -> int:
        lines = self.network.lines.values()
        return max(max(line.min_headway or 0, line.passing_headway or 0) for line in lines)
