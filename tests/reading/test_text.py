import io
import sys
import tracemalloc

import pytest

import smsp
from smsp._reading.files import source

TABLE = "Job,Duration,Release,Weight\nPeça,3,2,4\nB 2,7,1,3\n"
JOBS = smsp.Instance([3, 7], [2, 1], [4, 3], names=["Peça", "B 2"])


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ; "])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_separators_and_line_ends(separator, line_end):
    assert smsp.read(TABLE.replace(",", separator).replace("\n", line_end).encode()) == JOBS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_encodings(encoding):
    assert smsp.read(TABLE.replace("Duration", "Duração").encode(encoding)) == JOBS


def test_guessed_encoding_is_reported_and_can_be_given():
    data = "job,p\nЩит для цифр,3\n".encode("cp1251")
    assert "--encoding" in smsp.read(data).notes[-1]
    assert smsp.read(data, encoding="cp1251").names == ("Щит для цифр",)


def test_one_stray_byte_does_not_garble_utf8():
    assert smsp.read("job,p\nAção é útil,3\n".encode() + b"caf\xe9,4\n").names == ("Ação é útil", "café")


@pytest.mark.parametrize(
    "text",
    [
        "Week 12\n\nExported:,2026-03-01\n" + TABLE,
        "sep=;\n" + TABLE.replace(",", ";"),
        "```csv\n" + TABLE + "```\n",
        "# a comment\n" + TABLE.replace("B 2", "# another, longer\nB 2"),
        TABLE + "Total,10,3,7\n",
        TABLE + ",,,\nChecked by the planner,,,\n",
        TABLE.replace("B 2", "\n,,,\nJob,Duration,Release,Weight\nB 2"),
        TABLE.replace("Peça", "-,h,h,-\nPeça"),
        TABLE.replace("Peça", "-,-,-,-\nPeça"),
        TABLE.replace("Peça", '"Peça" '),
        ",,,,,\n,Job,,Duration,Release,Weight,\n,Peça,,3,2,4,\n,B 2,,7,1,3,\n",
        "Plan\nJob;Peça;B 2\nDuration;3;7\nRelease;2;1\nWeight;4;3\n",
        "job,processing_time,release_date,weight\nPeça,3,2,4\nB 2,7,1,3\nTotal,10,3,7\n",
        "| Job | p | r | w |\n|---|---|---|---|\n| Peça | 3 | 2 | 4 |\n| B 2 | 7 | 1 | 3 |\n",
        "Week 12\nJob   Processing time  Release date  Weight\n----  ---------------  ------------  ------\n"
        "Peça                3             2       4\nB 2                 7             1       3\n",
        '# job p r w\nPeça 3 2 4\n"B 2" 7 1 3\n',
        "    Peça  B 2\np   3     7\nr   2     1\nw   4     3\n",
    ],
)
def test_layouts(text):
    assert smsp.read(text.encode()) == JOBS


def test_one_space_before_a_date_in_aligned_text():
    instance = smsp.read(b"Job  p (h)           Release\na b    1.5 2026-03-16 08:20\n")
    assert (instance.names, instance.processing_times.tolist(), instance._calendar.origin.hour) == (("a b",), [1.5], 8)


def test_gap_in_aligned_text_stays_in_its_column():
    instance = smsp.read(b"job    p  due  w\nJob 7  3       2\nB      4  9    5\n")
    assert instance == smsp.Instance([3, 4], None, [2, 5], due_dates=[None, 9], names=["Job 7", "B"])


@pytest.mark.parametrize("text", ["duration\n1.5\n2\n", "Tempo de processamento\n1,5\n2\n"])
def test_single_column(text):
    assert smsp.read(text.encode()) == smsp.Instance([1.5, 2])


def test_names_that_look_like_comments_or_fields_are_jobs():
    assert smsp.read(b"job,duration\n#1,3\np,4\nw,5\nr,6\n").names == ("#1", "p", "w", "r")


def test_skipped_rows_are_reported():
    assert "row 4 ('Total')" in smsp.read((TABLE + "Total,10,3,7\n").encode()).notes[-1]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"job,p\n", "has no jobs"),
        (b"job,p,w\nA,1,5,2\n", "row 2: there are more cells than the 3 headers"),
        (b'job,p,note\nA,1,"open\nB,2,x\n', "row 2: a quote is not closed"),
        (b"job p r w\nA 1 2\n", "row 2: 3 values do not line up with the 4 headers"),
        (b"job,p\nA,1\nB\n", "row 3, column 'p': processing_time is missing"),
        (b",A,B\np,1,x\n", r"row 2 \('p'\), column C: 'x' is not a number"),
        (b"job,p\nA,1\n,2\n", "row 3, column 'job': the job has no name"),
        (b"A,3,2,4\nB,7,1,3\n", "has no header"),
        (b"%PDF-1.7", "is a PDF"),
        (b"<html><table>", "is HTML or XML"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00", "is not text"),
        (b"\xff\xfej\x00o", "not valid utf-16"),
    ],
)
def test_refusals_name_their_cause(data, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(data)


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "jobs.xlsx"
    path.write_bytes(TABLE.encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode("utf-16"))))
    with path.open("rb") as file:
        instances = [smsp.read(given) for given in (path, file, "-", io.StringIO(TABLE), JOBS)]
    assert instances == [JOBS] * 5
    assert [instance.name for instance in instances] == [str(path), str(path), "-", "", ""]


def test_unreadable_paths(tmp_path):
    with pytest.raises(smsp.InputError, match=r"cannot read .*absent\.csv"):
        smsp.read(tmp_path / "absent.csv")
    with pytest.raises(smsp.InputError, match="it is a folder"):
        smsp.read(tmp_path)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_row_limit_counts_jobs_alone(monkeypatch, tmp_path, end):
    monkeypatch.setattr(source, "MAX_JOBS", 2)
    path = tmp_path / "jobs.csv"
    path.write_bytes(f"Plan\n\n{TABLE},,,\n\n".replace("\n", end).encode())
    assert smsp.read(path) == JOBS
    path.write_bytes(f"{TABLE}C,1,1,1".replace("\n", end).encode())
    with pytest.raises(smsp.InputError, match="more rows than the limit"):
        smsp.read(path)


def test_small_file_takes_little_memory(tmp_path):
    (path := tmp_path / "jobs.csv").write_bytes(TABLE.encode())
    tracemalloc.start()
    try:
        assert smsp.read(path) == JOBS
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20
    finally:
        tracemalloc.stop()


def test_limits(monkeypatch):
    with pytest.raises(smsp.InputError, match="more rows than the limit"):
        smsp.read(b"p,w\n" + b"1\n" * 5_000_001)
    with pytest.raises(smsp.InputError, match="more than the limit of 40,000,000 cells"):
        smsp.read(b"p" + b",x" * 10_000 + b"\n1" * 10_000)
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 10)
    with pytest.raises(smsp.InputError, match="larger than the limit"):
        smsp.read(io.StringIO(TABLE))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"units": "hours"}, "unknown option 'units'"),
        ({"unit": "ages"}, "unknown --unit"),
        ({"format": "orlib:0"}, "unknown --format"),
        ({"format": "excel"}, "is not an xlsx"),
        ({"format": "json"}, "not valid JSON"),
        ({"encoding": "hex"}, "unknown --encoding"),
        ({"select": 0}, "--select must be"),
        ({"select": 2}, "holds one instance"),
        ({"sheet": "Plan"}, "--sheet does not apply"),
        ({"column": {"length": "p"}}, "no field 'length'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(smsp.InputError, match=message):
        smsp.read(TABLE.encode(), **options)
