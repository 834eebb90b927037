"""Delimited tables, as people and spreadsheets save them."""

import numpy as np
import pytest

from weaklink_adapters.text.table import read_table
from weaklink_adapters.text.units import column_unit
from weaklink_core.errors import InputError

WANTED = {"stress": ["amplitude"], "cycles": ["N"], "note": []}
CLEAN = "stress,cycles\n250.5,1200\n-3e2,40000\n"


@pytest.fixture
def table(tmp_path):
    def read(content, wanted=WANTED):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, wanted)

    return read


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "german": "stress;cycles\n250,5;1200\n-3,0E+02;40000\n",
    "declared": "sep=|\nstress|cycles\n250.5|1200\n-3e2|40000\n",
    "quoted": '"stress","cycles"\n"250,5","1200"\n"-300","40000"\n',
    "blanks": "  stress [MPa]   cycles\n  250.5 \t 1200\n  -3D2   40000  \n",
    "titles": "Prüfung, März\nSeries,3\n\nstress,cycles\n250.5,1200\n,\n\n-300,40000\n,,\n".encode("cp1252"),
    "trailing": "stress,cycles,\n250.5,1200,\n-300,40000,,\n",
    "comments": '# 5" bar\n# stress cycles\n250.5 1200\n# second, "odd\n-300 40000\n',
    "joined": "stress,cycles\n250.5,1200\nstress,cycles\n-300,40000\n",
    "minus": CLEAN.replace("-", "\u2212"),
}


@pytest.mark.parametrize("wanted", [WANTED, None])
@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_numbers(table, name, wanted):
    read = table(SAVED[name], wanted)
    assert read.numbers("stress").tolist() == [250.5, -300]
    assert read.integers("cycles").tolist() == [1200, 40000]
    assert not read.warnings


def test_aliases_units_and_text(table):
    read = table('Note , n ,other, AMPLITUDE (ksi)\n"a, ""b""",1,x,2\n\n ,3,y,4\n')
    assert read.texts("note") == ['a, "b"', ""]
    assert (read.columns["stress"].unit, read.columns["cycles"].unit) == ("ksi", None)
    assert read.lines.tolist() == [2, 4]


def test_a_single_column_keeps_its_decimal_commas(table):
    assert table("Axle load\n1,5\n-2,25\n", None).numbers("Axle load").tolist() == [1.5, -2.25]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("stress,N\n1.234,1\n950,2\n", 1.234),
        ("stress;N\n1,234;0,5\n", 1.234),
        ("stress\tN\n1.234\t1\n", 1.234),
    ],
)
def test_three_decimals_are_read_where_the_table_proves_them(table, text, expected):
    assert table(text).numbers("stress")[0] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stress;N\n1.234;1\n", "line 2, column 'stress': '1.234' may have a decimal mark or a thousands"),
        ("stress;N\n1,234;1\n", "thousands"),
        ("stress\tN\n950\t1\n1.200\t2\n", "line 3.*thousands"),
        ("stress\tN\n1.200\t2,5\n", "thousands"),
        ('stress,N\n"1,200",2.5\n', "thousands"),
        ("stress;N\n1.5;1\n2,5;1\n", "line 3.*mixes points and commas"),
        ("stress;N\n1.234,5;1\n", "is not a number"),
        ("stress,N\n1,5,7\n", "line 2.*3 cells for 2 columns"),
        ("stress,N\n1,2\n3\n", "line 3.*1 cells for 2 columns"),
        ("stress,N\n1,2\n\n1_0,2\n3,4\n", "line 4, column 'stress': '1_0' is not a number"),
        ("stress,N\n1,2\n#DIV/0!,2\n", "line 3.*not a number"),
        ("stress,N\ninf,2\n", "not a number"),
        ("stress,N\n1e999,2\n", "too large"),
        ("stress,N\n,2\n", "'' is not a number"),
        ('stress,N\n"1,2\n', "line 2: a quotation mark"),
        ("stress,N,Amplitude\n1,2,3\n", "columns 1 .* and 3 .* name the same thing"),
        ("1,2\n3,4\n", "no header"),
        ("1,2,a\nstress,N,note\n3,4,b\n", "no header"),
        ("stress,N\n", "no rows"),
        ("N,note\n1,a\n", "no column is named 'stress'"),
        ("N,stress\n" + "1,     1.25E+03\n" * 4 + "1,     1.25E+0", "line 6: the file is cut short"),
    ],
)
def test_faults_are_named(table, text, message):
    with pytest.raises(InputError, match=rf"t\.csv: .*{message}"):
        table(text).numbers("stress")


def test_a_missing_last_line_end_draws_a_warning(table):
    assert "cut short" in table(CLEAN[:-2]).warnings[0]


def test_gaps_are_nan_on_request(table):
    values = table("stress,N\nNoValue,1\n,2\n3,3\n").numbers("stress", gaps=True)
    np.testing.assert_array_equal(values, [np.nan, np.nan, 3])


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ","), ("  ", ".")])
def test_random_numbers_come_back_exactly(table, separator, mark):
    rng = np.random.default_rng(1)
    values = rng.normal(size=(300, 3)) * 10.0 ** rng.integers(-30, 30, (300, 3))
    rows = [["a", "b", "c"], *([repr(v).replace(".", mark) for v in row] for row in values.tolist())]
    read = table("".join(separator.join(row) + "\n" for row in rows), None)
    np.testing.assert_array_equal(np.column_stack([read.numbers(key) for key in read.columns]), values)


def test_a_long_table_keeps_its_rows_and_line_numbers(table):
    text = "stress,N\n" + "".join(f"{row}.5,{row}\n" for row in range(100_000))
    np.testing.assert_array_equal(table(text).numbers("stress"), np.arange(100_000) + 0.5)
    with pytest.raises(InputError, match="line 100002, column 'N': 'x'"):
        table(text + "1,x\n").numbers("cycles")


def test_an_accent_is_the_same_however_it_is_composed(table):
    assert table("N,note\n1,\u00e9\n2,e\u0301\n").categories("note")[0] == ["\u00e9"]


@pytest.mark.parametrize(
    ("header", "quantity", "factor"),
    [
        ("a", "length", None),
        ("a [\u00b5m]", "length", 1e-3),
        ("a (Micrometres)", "length", 1e-3),
        ("a (in)", "length", 25.4),
        ("a [N / mm\u00b2]", "stress", 1),
        ("a (MN/m^2)", "stress", 1),
        ("a (kPa)", "stress", 1e-3),
    ],
)
def test_a_columns_unit(tmp_path, header, quantity, factor):
    (tmp_path / "a.csv").write_text(f"{header},b\n1,2\n", encoding="utf-8")
    assert column_unit(read_table(tmp_path / "a.csv"), "a", quantity) == factor
