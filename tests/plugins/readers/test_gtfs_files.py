"""How a feed is stored: other spellings, damage, and the limits."""

import csv
import io
import tracemalloc
import zipfile
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from railspec import limits
from railspec.diagnostics import Diagnostics, Span
from railspec.plugin import Source
from railspec_plugins.readers.gtfs import Gtfs, Settings, table
from tests.feeds.examples import DATE, STOP_TIMES, read_feed, refusal, tables, write_feed

ACCENTED = tables(stops="stop_id,stop_name,stop_lat,stop_lon\nA,Évry,48,2\nB,Créteil,48.1,2\nC,Gare,48.2,2\n")
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def quoted(text):
    return "".join('"' + row.replace(",", '","') + '"\n' for row in text.splitlines())


SPELLINGS = {
    "byte-order mark": lambda text: "\ufeff" + text,
    "UTF-16": lambda text: text.encode("utf-16"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n,,\n"),
    "spaces": lambda text: text.replace(",", " , "),
    "quotes": quoted,
    "capital headers": lambda text: text.partition("\n")[0].upper() + text[text.index("\n") :],
    "a comma after each row": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_other_spellings_give_the_clean_result(tmp_path, spelling):
    files = {name: SPELLINGS[spelling](text) for name, text in ACCENTED.items()}
    assert read_feed(tmp_path, files) == read_feed(tmp_path, ACCENTED)


def test_a_folder_and_a_zip_of_a_folder_are_the_same_feed(tmp_path, write):
    for name, text in ACCENTED.items():
        write(text, f"unpacked/{name}")
    packed = write_feed(tmp_path, ACCENTED, inside="gtfs/")
    assert read_feed(tmp_path, packed) == read_feed(tmp_path, tmp_path / "unpacked")


def test_a_code_page_must_be_named(tmp_path):
    files = {name: text.encode("cp1252") for name, text in ACCENTED.items()}
    found = refusal(tmp_path, files)
    assert (found.code, found.span.line) == ("bad-encoding", 2)
    assert read_feed(tmp_path, files, f"date {DATE}; encoding cp1252") == read_feed(tmp_path, ACCENTED)
    assert "'klingon'" in refusal(tmp_path, files, f"date {DATE}; encoding klingon").message


@given(
    st.lists(st.tuples(st.just("id"), *[st.text('aé, "\n', max_size=4)] * 2), max_size=30),
    st.sampled_from(["\n", "\r\n"]),
    st.integers(8, 64),
)
def test_rows_are_what_was_written_wherever_blocks_are_cut(rows, line_end, block):
    text = io.StringIO()
    csv.writer(text, lineterminator=line_end).writerows([("a", "b", "c"), *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_BLOCK", block)
        batches = list(
            table.read_batches(io.BytesIO(text.getvalue().encode()), "f", ("c", "b"), ("d",), None)
        )
    read = [row for batch in batches for row in batch.rows()]
    assert [row.values for row in read] == [
        (c.replace("\n", " ").strip(), b.replace("\n", " ").strip(), "") for _, b, c in rows
    ]
    starts = [2 + n + sum("".join(row).count("\n") for row in rows[:n]) for n in range(len(rows))]
    assert [row.line for row in read] == starts


@pytest.mark.parametrize(
    ("replaced", "line", "said"),
    [
        (
            {"stop_times": f"{STOP_TIMES}\nt1,6:00:00,6:00:00,A,1\nt1,6.10,6:10:00,B,2"},
            3,
            "'6.10' as arrival_time",
        ),
        ({"stop_times": f"{STOP_TIMES}\nt1,6:00:00,100:00:00,A,1"}, 2, "'100:00:00'"),
        ({"stop_times": f"{STOP_TIMES}\nt1,6:00:00,6:00:00,A,1\nt1,6:10:00,6:10:00,B,1"}, 3, "1 twice"),
        ({"stop_times": "trip_id,stop_id\nt1,A"}, 1, "no column 'stop_sequence'"),
        ({"stops": "stop_id;stop_name\nA;A"}, 1, "semicolons"),
        ({"stops": "stop_id,stop_name\nA,A\nB,Bel, Air"}, 3, "3 values for 2 columns"),
        ({"stops": 'stop_id,stop_name\nA,"A\nB,B\nC,C'}, 2, "never closed"),
        ({"stops": "stop_id,stop_name\nA,A\nA,B"}, 3, "line 2"),
        ({"stops": "stop_id,stop_lat,stop_lon\nA,91,0\nB,1,1\nC,2,2"}, 2, "'91' as stop_lat"),
        ({"trips": "route_id,service_id,trip_id\nx,week,t1"}, 2, "route 'x'"),
        ({"trips": "route_id,service_id,trip_id\nr,week,t1\nr,week,t1"}, 3, "listed again"),
        ({"calendar_dates": "service_id,date,exception_type\nweek,09/01/2024,1"}, 2, "'09/01/2024'"),
        ({"frequencies": FREQUENCIES + "t1,06:00:00,07:00:00,0"}, 2, "'0' as headway_secs"),
        ({"frequencies": FREQUENCIES + "t1,23:00:00,01:00:00,600"}, 2, "before the start_time"),
    ],
)
def test_damage_is_named_with_its_file_and_line(tmp_path, replaced, line, said):
    found = refusal(tmp_path, tables(**replaced))
    assert found.span.file.endswith(f"{next(iter(replaced))}.txt")
    assert found.span.line == line
    assert said in found.message


def test_what_is_no_whole_feed_is_refused(tmp_path):
    assert "no stops.txt, calendar.txt or" in refusal(tmp_path, tables(stops=None, calendar=None)).message
    twice = {f"{folder}/{name}": text for folder in "ab" for name, text in tables().items()}
    assert "several feeds: a, b" in refusal(tmp_path, twice).message
    feed = write_feed(tmp_path, tables())
    whole = feed.read_bytes()
    feed.write_bytes(whole[: len(whole) // 2])
    assert "whole zip file" in refusal(tmp_path, feed).message
    feed.write_bytes(whole[:45] + b"\xff" * 8 + whole[53:])
    assert "cannot read the feed" in refusal(tmp_path, feed).message


def test_a_zip_bomb_is_refused_before_it_is_unpacked(tmp_path):
    feed = write_feed(tmp_path, tables(stop_times=STOP_TIMES + "\n" * 20_000_000))
    assert "times its packed size" in refusal(tmp_path, feed).message


def test_a_method_that_unpacks_without_bound_is_refused(tmp_path):
    feed = write_feed(tmp_path, tables())
    with zipfile.ZipFile(feed, "a", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("transfers.txt", "from_stop_id\n")
    assert "other than deflate" in refusal(tmp_path, feed).message


@pytest.mark.parametrize(
    ("limit", "value"), [("FEED_BYTES", 100), ("FEED_RECORDS", 3), ("FEED_TRAINS", 1), ("FEED_CALLS", 4)]
)
def test_each_limit_holds(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert refusal(tmp_path, tables()).code == "too-large"


@pytest.mark.parametrize(
    "replaced",
    [
        {"stop_times": STOP_TIMES + "\n" + "x" * 2_000_000},
        {"frequencies": FREQUENCIES + "t1,00:00:00,24:00:00,1"},
        {"frequencies": FREQUENCIES + "t1,00:00:00,24:00:00,10\n" * 1000},
    ],
    ids=["endless row", "a train a second", "many rows"],
)
def test_absurd_tables_are_refused(tmp_path, replaced):
    assert refusal(tmp_path, tables(**replaced)).code == "too-large"


def test_other_days_stop_times_are_not_kept(tmp_path):
    others = "".join(f"other{n // 20},06:00:00,06:00:00,A,{n % 20}\n" for n in range(150_000))
    files = tables()
    feed = write_feed(tmp_path, files | {"stop_times.txt": files["stop_times.txt"] + others})
    source = Source(feed, Settings(date=date.fromisoformat(DATE)), Span("feed"), Diagnostics())
    tracemalloc.start()
    try:
        assert len(Gtfs().read(source).trains) == 2
        assert tracemalloc.get_traced_memory()[1] < len(others) / 2
    finally:
        tracemalloc.stop()


def test_a_zip_of_zipped_feeds_names_them(tmp_path):
    assert "holds bus.zip and rail.zip" in refusal(tmp_path, {"bus.zip": "", "rail.zip": ""}).message
