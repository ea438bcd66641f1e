import json
import runpy
import socket

import numpy as np
import pytest

from explorer.cli import main
from explorer.scenario.presets import ASSETS
from solver_core import covariances, rows
from tests.truth import reference

SAMPLE_TABLE = ASSETS / "samples" / "wine.csv"


@pytest.fixture
def solved(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main(["solve", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def matches(result, name):
    case = reference(name)[1]
    assert result.keys() == {"support", "masses", "atom", "gamma", "converged"}
    return np.allclose(result["support"], case["support"], rtol=1e-8, atol=0)


def test_each_source(solved, tmp_path):
    assert matches(solved("--preset", "two-deltas", "--gamma", "0.783"), "two-deltas-just-split")
    assert matches(solved("--data", SAMPLE_TABLE, "--label", "cultivar"), "wine")
    (tmp_path / "a.csv").write_text("1\n")
    np.save("b.npy", [100.0])
    files = ["--covariance", "a.csv", "--covariance", "b.npy"]
    for weights in (["9,1"], ["0.9", "0.1"]):
        assert matches(solved(*files, "--gamma", 0.5, "--weights", *weights), "quiet-and-loud")


def test_the_files_that_it_writes(solved, tmp_path, capsys):
    flags = ["--csv", "c.csv", "--bulks-csv", "b.csv", "--plot", "p.png", "--save", "s.json"]
    result = solved("--preset", "mp", "--gamma", 4, *flags, "--python", "s.py")
    curve = np.loadtxt("c.csv", delimiter=",", skiprows=1)
    assert np.trapezoid(curve[:, 1], curve[:, 0]) == pytest.approx(0.25, abs=1e-4)
    assert np.loadtxt("b.csv", delimiter=",", skiprows=1) == pytest.approx(
        np.array([[0, 0, 0.75], [1, 9, 0.25]])
    )
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    assert solved("s.json") == result
    assert runpy.run_path("s.py")["esd"].support.tolist() == result["support"]
    capsys.readouterr()
    assert main(["solve", "s.json", "--link"]) == 0
    assert solved(capsys.readouterr().out.strip()) == result


def test_it_goes_past_the_pages_limits(solved):
    np.save("big.npy", covariances.toeplitz(520, 0.1))
    result = solved(
        "--covariance", "big.npy", "--gamma", 0.5, "--save", "s.json", "--python", "s.py"
    )
    assert runpy.run_path("s.py")["esd"].support == pytest.approx(np.array(result["support"]))


def test_the_table_lists_every_bulk(capsys):
    assert main(["solve", "--preset", "comb"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 22


def test_a_missed_accuracy_is_told_and_fails(capsys):
    assert main(["solve", "--preset", "rare-loud", "--method", "mixandmix", "--json"]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["converged"] is False
    assert "Mass is missing" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve", "one of the arguments"),
        ("solve missing.json", "missing.json: No such file"),
        ("solve --preset nope", "no preset 'nope'"),
        ("solve --preset mp --gamma -1", "--gamma: -1 is below"),
        ("solve --preset mp --weights 1 2", "2 for 1 populations"),
        ("solve --preset mp --plot a.bmp", "must end in"),
        ("solve --preset mp --csv no/such/folder.csv", "No such file"),
        ("--port 0", "--port is 0"),
    ],
)
def test_bad_input_is_one_line(words, cause, capsys):
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert cause in err


def test_a_port_in_use(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["--no-browser", "--port", str(taken.getsockname()[1])]) == 2
    assert "Choose another --port" in capsys.readouterr().err


def test_row_variances_from_a_law_or_a_file_reach_every_output(tmp_path, capsys):
    listed, curve, parts = (tmp_path / name for name in ("s.txt", "curve.json", "parts.csv"))
    np.savetxt(listed, rows.student(4, 30))
    common = ["solve", "--preset", "quiet-and-loud", "--json", "--row-variances"]
    assert (
        main([*common, "student:4:30", "--curve-json", str(curve), "--parts-csv", str(parts)]) == 0
    )
    from_law = json.loads(capsys.readouterr().out)
    assert main([*common, str(listed)]) == 0
    assert json.loads(capsys.readouterr().out)["support"] == from_law["support"]
    saved = json.loads(curve.read_text())
    assert saved["row_variances"] == pytest.approx(rows.student(4, 30))
    assert np.sum(saved["parts"], axis=0) == pytest.approx(saved["density"])
    assert saved["made_of"][-1][1] > 0.9
    assert np.allclose(np.loadtxt(parts, delimiter=",", skiprows=1)[:, 3:], [1, 100])
    assert main([*common, "student:2"]) == 2
    assert "ν > 2" in capsys.readouterr().err
