import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import loopdemog as ld
from tests.results import MODEL, every_result
from tests.support import AWKWARD_NAMES, MARKUP_NAMES, named_model


@pytest.fixture
def ax():
    return Figure().subplots()


def shown(ax):
    picture = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture, format="svg")
    return "\n".join(
        e.text or "" for e in ElementTree.fromstring(picture.getvalue()).iterfind(".//{*}text")
    )


def test_loops_with_bounds(ax):
    result = ld.analyze(ld.example("teasel"))
    assert ld.plot_loops(result, ax, top=3) is ax
    assert list(ax.lines[0].get_xdata()) == [loop.elasticity for loop in result.loops[:3]]
    bar = ax.patches[0]
    assert (bar.get_x(), bar.get_x() + bar.get_width()) == pytest.approx(
        (result.loops[0].min, result.loops[0].max)
    )


def test_a_signed_heat_map_is_centred_on_zero(ax):
    result = ld.stochastic_elasticity(MODEL, 1000)
    image = ld.plot_elasticity(result, ax, measure="Ssigma").images[0]
    np.testing.assert_array_equal(image.get_array().filled(0), result.elasticity_sd)
    assert image.norm.vmin == -image.norm.vmax


def test_a_sweep_marks_its_reversals(ax):
    result = ld.sweep(ld.example("oilseed-rape"), steps=5000)
    ld.plot_sweep(result, ax)
    (turn,) = (r for r in result.reversals if r.top and r.of == "loops")
    assert ax.collections[0].get_offsets().tolist() == [[turn.at, turn.elasticity]]


@pytest.mark.parametrize("by", ["component", "loop"])
def test_ltre_bars_add_up_to_the_difference(ax, by):
    result = every_result["ltre"]()
    ld.plot_ltre(result, ax, by=by)
    heights = np.sum([bars.datavalues for bars in ax.containers], axis=0)
    assert heights == pytest.approx([each.exact.total for each in result.populations.values()])


@pytest.mark.parametrize("names", [AWKWARD_NAMES, MARKUP_NAMES])
def test_names_are_shown_as_typed(names):
    model = named_model(names)
    result, swept = ld.analyze(model, 1000), ld.sweep(model, [0, 1], steps=1000)
    for plot, item, options in [
        (ld.plot_loops, result, {"top": 50}),
        (ld.plot_elasticity, result, {}),
        (ld.plot_sweep, swept, {"of": "arcs", "top": 28}),
    ]:
        text = shown(plot(item, Figure().subplots(), **options))
        assert all(name in text for name in names)


@pytest.mark.parametrize(
    "call", [ld.plot_loops, ld.plot_elasticity, ld.plot_sweep, ld.plot_ltre, ld.sweep]
)
def test_the_wrong_kind_of_result_is_refused(call):
    with pytest.raises(ld.LoopdemogError, match="EigenAnalysis"):
        call(ld.eigen_analysis(MODEL))
