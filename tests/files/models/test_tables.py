"""Tables of points, as programs and spreadsheets write them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

POINTS = np.array([(1.5, 2.25, 3.125), (1234.5, -5.25, 6.5), (7.5, 8.5, -9.5), (0.5, 0.25, 0.75)])


def text_of(header, row, number=str, footer=""):
    """In `row`, {i} is the row's number."""
    rows = [row.format(i=i, x=number(x), y=number(y), z=number(z)) for i, (x, y, z) in enumerate(POINTS.tolist())]
    return "\n".join(filter(None, [header, *rows, footer])) + "\n"


def with_comma(value):
    return str(value).replace(".", ",")


def german(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


TABLES = {
    "pandas": text_of(",x,y,z", "{i},{x},{y},{z}"),
    "pandas, read and written again": text_of(",Unnamed: 0,x,y,z", "{i},{i},{x},{y},{z}"),
    "R": text_of('"x" "y" "z"', '"{i}" {x} {y} {z}'),
    "savetxt": text_of("# id,x,y,z", "{i},{x},{y},{z}"),
    "savetxt with spaces": text_of("# made today\n# id, x, y, z", "{i} {x} {y} {z}"),
    "CloudCompare": text_of("//X,Y,Z\n4", "{x},{y},{z}"),
    "ParaView": text_of('"Density","Points:0","Points:1","Points:2"', "9,{x},{y},{z}"),
    "survey": text_of("Point,Northing,Easting,Elevation,Code", "{i},{y},{x},{z},fence post"),
    "units": text_of("id,X (m),Y (m),Z (m)", "{i},{x},{y},{z}"),
    "units between spaces": text_of("id X [mm] Y [mm] Z [mm]", "{i} {x} {y} {z}"),
    "a row of units": text_of("id,pos_x,pos_y,pos_z\n-,m,m,m", "{i},{x},{y},{z}"),
    "spaced names": text_of("Point ID;X;Y;Z;Intensity", "{i};{x};{y};{z};99"),
    "tabs": text_of("Point ID\tx_m\ty_m\tz_m", "Wall {i}\t{x}\t{y}\t{z}"),
    "quoted comma": text_of("name,n,x,y,z", '"Wall, ""north""",{i},{x},{y},{z}'),
    "quoted line break": text_of("x,y,z,note", '{x},{y},{z},"two\nlines"'),
    "time": text_of("time,x,y,z", "2024-01-02 10:00:0{i},{x},{y},{z}"),
    "hash in a label": text_of("name,x,y,z", "pt#{i},{x},{y},{z}"),
    "hash before a label": text_of("name,x,y,z", "#{i},{x},{y},{z}"),
    "failed formulas": text_of("name,x,y,z", "#N/A,{x},{y},{z}"),
    "decimal commas": text_of("sep=;\nx;y;z", "{x};{y};{z}", with_comma),
    "quoted decimal commas": text_of("x,y,z", '"{x}","{y}","{z}"', with_comma),
    "decimal commas between spaces": text_of("", "{x} {y} {z}", with_comma),
    "thousands": text_of("x,y,z", '"{x}","{y}","{z}"', "{:,}".format),
    "German thousands": text_of("x;y;z", "{x};{y};{z}", german),
    "a true minus": text_of("x,y,z", "{x},{y},{z}").replace("-", "−"),
    "labels and no header": text_of("", "C {x} {y} {z}"),
    "comments": text_of("# 1 2 3 4 5", "{x} {y} {z} # seen 1 2 times\n// 7 8 9"),
    "padding": text_of("x, y, z,,", " {x}, {y}, {z},,", footer=",,,,"),
}


def loaded(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    return tc.load(tmp_path / "a.csv", **options).children[0].mesh


@pytest.mark.parametrize("name", TABLES)
def test_ordinary_tables_give_their_points_and_no_warning(tmp_path, name):
    for encoding, ending in (("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")):
        mesh = loaded(tmp_path, TABLES[name].replace("\n", ending), encoding)
        assert_array_equal(mesh.vertices, POINTS)
        assert mesh.colors is None


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (text_of(",0,1,2", "{i},{x},{y},{z}"), "'0', '1', '2' as x, y and z"),
        (text_of("0,1,2", "{x},{y},{z}"), "'0', '1', '2' as x, y and z"),
        (text_of("ID,name,u,v,w", "{i},a,{x},{y},{z}"), "'u', 'v', 'w' as x, y and z; columns="),
        (text_of("name,x,y,z", "a,{x},{y},{z}", footer="Total,1244,5.75,0.875"), "last row sums up the others"),
    ],
)
def test_what_was_guessed_is_said(tmp_path, text, warning):
    with pytest.warns(tc.TexelcastWarning, match=warning):
        assert_array_equal(loaded(tmp_path, text).vertices, POINTS)


def test_an_empty_cell_leaves_a_gap_and_moves_no_other(tmp_path):
    with pytest.warns(tc.TexelcastWarning, match="1 of 5 vertices"):
        mesh = loaded(tmp_path, text_of("x,y,z,i", "{x},{y},{z},7", footer="1,,3,7"))
    assert_array_equal(mesh.vertices[mesh.points], POINTS)


def test_columns_can_be_chosen(tmp_path):
    text = text_of("n,b,a,c,p,q,r", "{i},{y},{x},{z},255,0,51")
    for columns in (("a", "b", "c"), "A, B, C", (2, 1, np.int64(3)), "2,1,3"):
        assert_array_equal(loaded(tmp_path, text, columns=columns).vertices, POINTS)
    assert_allclose(loaded(tmp_path, text, columns=list("abcpqr")).colors, [(1, 0, 0.2, 1)] * 4)
    (tmp_path / "a.toml").write_text('version = 1\n[[nodes]]\nmodel = "a.csv"\ncolumns = ["a", "b", 3]\n')
    assert_array_equal(tc.load(tmp_path / "a.toml").bounds(), [POINTS.min(axis=0), POINTS.max(axis=0)])


def test_a_first_column_that_counts_is_named(tmp_path):
    with pytest.warns(tc.TexelcastWarning, match="seems to count the rows"):
        loaded(tmp_path, text_of("", "{i},{x},{y},{z}"))


@pytest.mark.parametrize(
    ("text", "columns", "complaint"),
    [
        (TABLES["time"], "x,y,zz", "no column 'zz'; did you mean 'z'"),
        (TABLES["time"], (1, 2, 4), "no column 4"),
        (TABLES["time"], "x,y", "columns must have x, y and z"),
        (TABLES["time"], "x,y,time", "'time' does not hold numbers"),
        (text_of("x,y,z", "{x},{y},{z}", with_comma), None, "unquoted commas"),
        (text_of("x,y", "{x},{y}"), None, "2 columns of numbers"),
        ("x,y,z\n", None, "no points"),
    ],
)
def test_mistakes_are_named(tmp_path, text, columns, complaint):
    with pytest.raises(tc.TexelcastError, match=complaint):
        loaded(tmp_path, text, columns=columns)


def test_only_tables_have_columns():
    with pytest.raises(tc.TexelcastError, match="only tables of points"):
        tc.load("cube", columns="x,y,z")
