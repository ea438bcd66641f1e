"""The command that redraws the paper's figures, and the cheap ones among its measurements."""

import numpy as np
import pytest
from matplotlib.image import imread

from benchmarks.paper import anderson, closed_forms, comb
from benchmarks.paper.command import main
from benchmarks.paper.measuring import PAPER_SETTINGS, along_support
from solver_core import EdgeNewton


def test_the_command_draws_figure_2_and_prints_its_numbers(tmp_path, capsys):
    main(["2", "--output", str(tmp_path / "new")])
    (path,) = (tmp_path / "new").iterdir()
    assert path.name == "figure-2.png"
    assert imread(path)[..., :3].std() > 0.1
    lines = capsys.readouterr().out.splitlines()
    rows = [line.strip("| ").split(" | ") for line in lines if line.startswith("|")]
    table = {row[0]: row[1:] for row in rows}
    _, zeros, _, converged, density, _ = table["MIXANDMIX"]
    assert (zeros, converged, density) == ("0", "True", "0.175")
    _, zeros, mass_error, converged, density, _ = table["No homotopy"]
    assert 50 < int(zeros) < 120
    assert float(mass_error) == pytest.approx(0.11, abs=0.03)
    assert converged == "False"
    assert float(density) < 1e-3
    assert "-0.9410-0.0579j" in table["0.1"][1]


def test_anderson_mixing_converges_where_the_plain_iteration_does_not():
    (rows,) = anderson.draw((1e-2, 1e-3)).tables.values()
    errors = {row["Method"]: row["Mean error"] for row in rows if row["ε"] == 1e-3}
    assert errors["Q = 0"] > 0.1
    assert errors["Q = 2"] < 1e-5


@pytest.mark.parametrize("gamma", [0.5, 1.0, 20.0])
def test_both_solvers_match_the_cubic(gamma):
    runs = closed_forms.measure(closed_forms.TWO_DELTAS, gamma)
    assert runs[PAPER_SETTINGS].mean_error < 1e-6
    assert runs[EdgeNewton()].mean_error < 1e-10


def test_the_grid_misses_the_left_skewed_upper_bulk_at_large_gamma():
    runs = closed_forms.measure(closed_forms.LEFT_SKEWED, 20.0)
    assert runs[PAPER_SETTINGS].missed_bulks.ravel() == pytest.approx([50.7, 229.4], abs=0.05)
    assert not len(runs[EdgeNewton()].missed_bulks)


def test_the_comb_has_the_papers_grid_sizes():
    (rows,) = comb.draw().tables.values()
    assert [row["Nodes, MIXANDMIX"] for row in rows] == [1248, 1200, 1200]
    assert [row["Bulks, Edge-Newton"] for row in rows] == [20, 3, 1]


def test_points_along_the_support_skip_the_gaps():
    assert along_support(np.array([[0.0, 1], [5, 8]]), 4) == pytest.approx([0.5, 5.5, 6.5, 7.5])


def test_an_unknown_figure_is_refused_before_any_is_drawn(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["2", "7", "--output", str(tmp_path)])
    assert "there is no figure 7" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
