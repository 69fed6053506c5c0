"""STEP and IGES, against shapes whose size is known."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from .test_gltf import world_vertices

INCH = 0.0254
BALL = """ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('ball','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));
ENDSEC;
DATA;
#1=APPLICATION_CONTEXT('');
#2=PRODUCT('ball','ball','',(#3));
#3=PRODUCT_CONTEXT('',#1,'mechanical');
#4=PRODUCT_DEFINITION_FORMATION('','',#2);
#5=PRODUCT_DEFINITION('','',#4,#6);
#6=PRODUCT_DEFINITION_CONTEXT('',#1,'design');
#7=PRODUCT_DEFINITION_SHAPE('','',#5);
#8=SHAPE_DEFINITION_REPRESENTATION(#7,#9);
#9=ADVANCED_BREP_SHAPE_REPRESENTATION('',(#20),#10);
#10=(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT((#11,#15)) REPRESENTATION_CONTEXT('',''));
#11=(CONVERSION_BASED_UNIT('INCH',#12) LENGTH_UNIT() NAMED_UNIT(#14));
#12=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#13);
#13=(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.));
#14=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
#15=(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.));
#20=MANIFOLD_SOLID_BREP('',#21);
#21=CLOSED_SHELL('',(#22));
#22=ADVANCED_FACE('',(#23),#27,.T.);
#23=FACE_BOUND('',#24,.T.);
#24=VERTEX_LOOP('',#25);
#25=VERTEX_POINT('',#26);
#26=CARTESIAN_POINT('',(0.,0.,1.));
#27=SPHERICAL_SURFACE('',#28,2.);
#28=AXIS2_PLACEMENT_3D('',#29,$,$);
#29=CARTESIAN_POINT('',(0.,0.,3.));
#30=MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',(#31),#10);
#31=STYLED_ITEM('',(#32),#20);
#32=PRESENTATION_STYLE_ASSIGNMENT((#33));
#33=SURFACE_STYLE_USAGE(.BOTH.,#34);
#34=SURFACE_SIDE_STYLE('',(#35));
#35=SURFACE_STYLE_FILL_AREA(#36);
#36=FILL_AREA_STYLE('',(#37));
#37=FILL_AREA_STYLE_COLOUR('',#38);
#38=COLOUR_RGB('',0.8,0.4,0.2);
ENDSEC;
END-ISO-10303-21;
"""


def iges_card():
    """A bilinear patch of 2 by 3 inches."""

    def section(letter, lines):
        return [f"{line:<72}{letter}{number:>7}" for number, line in enumerate(lines, 1)]

    def fields(*values):
        return "".join(f"{value:>8}" for value in values)

    header = [
        "1H,,1H;,1Hc,1Hc,1Hc,1Hc,32,38,6,308,15,1Hc,1.,1,4HINCH,1,1.,",
        "15H20260101.000000,1E-6,9.,1Hc,1Hc,11,0;",
    ]
    entry = [fields(128, 1, 0, 0, 0, 0, 0, 0, "00000000"), fields(128, 0, 0, 2, 0, "", "", "", 0)]
    patch = [
        "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
        "0.,0.,0.,2.,0.,0.,0.,3.,0.,2.,3.,0.,0.,1.,0.,1.;",
    ]
    parameters = [f"{line:<64}{1:>8}" for line in patch]
    end = ["S      1G      2D      2P      2"]
    sections = zip("SGDPT", ([""], header, entry, parameters, end), strict=True)
    return "".join(f"{line}\n" for letter, lines in sections for line in section(letter, lines))


def test_a_ball_in_inches_comes_in_metres_round_and_in_its_colour(tmp_path):
    (tmp_path / "ball.STP").write_text(BALL)
    scene = tc.load(tmp_path / "ball.STP")
    (node,) = (each for each in scene.walk() if each.mesh)
    assert scene.up == "z" and node.name == "ball" and node.material.metallic == 0
    assert_allclose(node.material.color, (0.8, 0.4, 0.2, 1), atol=1e-4)
    from_centre = world_vertices(scene)[0] - (0, 0, 3 * INCH)
    assert_allclose(np.linalg.norm(from_centre, axis=1), 2 * INCH, rtol=1e-5)
    assert np.linalg.norm(from_centre[node.mesh.triangles].mean(axis=1), axis=1).min() > 0.99 * 2 * INCH


def test_iges_comes_in_metres_too(tmp_path, capfd):
    (tmp_path / "card.igs").write_text(iges_card())
    assert_allclose(tc.load(tmp_path / "card.igs").bounds(), [(0, 0, 0), (2 * INCH, 3 * INCH, 0)], atol=1e-7)
    assert capfd.readouterr() == ("", "")


def test_parts_in_other_files_are_named(tmp_path):
    (tmp_path / "a.step").write_text(BALL.replace("#30=", "#39=DOCUMENT_FILE('nut.stp','','',$,'',$);\n#30="))
    with pytest.warns(tc.TexelcastWarning, match="in other files are left out"):
        tc.load(tmp_path / "a.step")


@pytest.mark.parametrize(("name", "text"), [("a.step", BALL[:700]), ("a.iges", "words")], ids=["step", "iges"])
def test_damage_is_an_error_that_names_the_file(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(tc.TexelcastError, match=f"{name}: the file (is damaged|has no surfaces)"):
        tc.load(tmp_path / name)


def test_the_line_that_installs_the_extra(tmp_path, monkeypatch):
    (tmp_path / "a.step").write_text(BALL)
    monkeypatch.setitem(sys.modules, "cascadio", None)
    with pytest.raises(tc.TexelcastError, match=r"pip install .cascadio"):
        tc.load(tmp_path / "a.step")
