import sys
from urllib.parse import parse_qsl, urlsplit

import nibabel
import numpy as np
import pytest

from benchmarks.phantom import brain, noise
from explorer.cli import main
from explorer.files.links import scenario_at
from explorer.results.observed import judge
from explorer.results.spectrum import solve_scenario
from solver_core import denoise_volume

RNG = np.random.default_rng(0)
TRUTH, MASK = brain((12, 12, 5), 30, RNG)
COMPLEX = TRUTH * np.exp(1j) + 0.1 * noise(TRUTH.shape, "zero-filled", RNG, is_complex=True)[0]
SERIES = TRUTH + 0.05 * noise(TRUTH.shape, "zero-filled", RNG)[0]
AFFINE = np.array([[0, -2, 0, 9], [2, 0, 0, -4], [0, 0, 3, 7], [0, 0, 0, 1.0]])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("in.npy", SERIES)
    return tmp_path


def save(name, values, affine=AFFINE, **options):
    image = nibabel.Nifti1Image(values, affine, **options)
    image.header["descrip"] = "a phantom"
    image.to_filename(name)
    return nibabel.load(name)


def denoise(words):
    return main(["denoise", *words.split()])


def test_nifti_keeps_its_header_and_scaling_and_the_maps_are_the_librarys(folder):
    source = save("in.nii.gz", 100 * SERIES + 5, dtype=np.int16)
    save("mask.nii", MASK.astype(np.uint8))
    assert (
        denoise("in.nii.gz out.nii.gz --mask mask.nii --sigma s.nii --rank r.npy --plot p.svg") == 0
    )
    found, out = denoise_volume(source.get_fdata(), mask=MASK), nibabel.load("out.nii.gz")
    assert np.abs(out.get_fdata() - found.volume).max() < 0.01
    assert (out.dataobj.slope, out.dataobj.inter) == (source.dataobj.slope, source.dataobj.inter)
    changed = {
        key for key in out.header if out.header[key].tobytes() != source.header[key].tobytes()
    }
    assert changed == {"datatype", "bitpix"}
    np.testing.assert_array_equal(nibabel.load("s.nii").affine, AFFINE)
    np.testing.assert_allclose(nibabel.load("s.nii").get_fdata(), found.sigma, rtol=1e-3)
    np.testing.assert_array_equal(np.load("r.npy"), found.rank)
    assert "Residual" in (folder / "p.svg").read_text("utf-8")


def test_a_phase_in_radians_or_in_a_scanners_numbers(capsys):
    truth = np.abs(denoise_volume(COMPLEX).volume)
    save("in.nii", np.abs(COMPLEX))
    for unit in 1, 4096 / np.pi:
        save("phase.nii", unit * np.angle(COMPLEX))
        assert denoise("in.nii out.npy --phase phase.nii --force") == 0
        assert np.std(np.load("out.npy") - truth) < 1e-3
        assert ("one turn" in capsys.readouterr().err) == (unit > 1)


def test_the_link_opens_a_patch_under_a_law_that_fits_it(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "nibabel", None)
    assert denoise("in.npy out.npy --link") == 0
    scenario = scenario_at(dict(parse_qsl(urlsplit(capsys.readouterr().out.strip()).query)))
    judged = judge(scenario, solve_scenario(scenario))
    assert (judged.rows, judged.columns) == (124, 30)
    assert judged.scale == pytest.approx(1, abs=0.2)
    assert denoise("in.npy out.nii") == 2
    assert "extra nifti" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("in.npy in.npy", "--force"),
        ("in.npy out.npy --sigma out.npy", "same name"),
        ("in.npy nowhere/out.npy", "name a file in a folder"),
        ("in.npy out.txt", "must end in"),
        ("in.npy out.npy --plot p.doc", "must end in"),
        ("in.npy out.npy --patch 7", "try (7, 7, 5)"),
        ("in.npy out.npy --mask in.npy", "the series needs (12, 12, 5)"),
        ("in.nii out.npy --mask moved.nii", "another affine"),
        ("moved.nii out.npy", "4-D"),
        ("missing.npy out.npy", "No such file"),
        ("cut.npy out.npy", "cannot be read"),
        ("cut.nii out.npy", "cut off"),
        ("cut.nii.gz out.npy", "cannot be read"),
        ("text.nii out.npy", "no valid NIfTI header"),
        ("objects.npy out.npy", "objects"),
        ("huge.nii out.npy", "past the limit"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_no_file(words, reason, folder, capsys):
    header = save("in.nii", SERIES).header
    save("in.nii.gz", SERIES)
    save("moved.nii", MASK * 1.0, np.eye(4))
    np.save("objects.npy", np.array([{}]))
    for ending in "npy", "nii", "nii.gz":
        (folder / f"cut.{ending}").write_bytes((folder / f"in.{ending}").read_bytes()[:30_000])
    (folder / "text.nii").write_text("no image" * 99)
    header.set_data_shape((999, 999, 999, 60))
    (folder / "huge.nii").write_bytes(header.binaryblock + bytes(99))
    before = set(folder.iterdir())
    assert denoise(words) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert reason in line
    assert set(folder.iterdir()) == before


def test_an_interruption_leaves_the_earlier_file(folder, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("explorer.files.exports.sheet.denoising_sheet", interrupt)
    assert denoise("in.npy in.npy --force --plot p.png") == 130
    assert [path.name for path in folder.iterdir()] == ["in.npy"]
    np.testing.assert_array_equal(np.load("in.npy"), SERIES)
