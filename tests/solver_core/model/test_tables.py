import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from solver_core import Mixture

DATA = np.random.default_rng(0).normal(size=(40, 2)) * np.repeat([10, 1], 20)[:, None]
FRAME, LABELS = pd.DataFrame(DATA, columns=["a", "b"]), pd.Series(np.repeat(["loud", "quiet"], 20))


def test_a_series_of_labels_goes_with_a_frame_by_its_index():
    shuffled = FRAME.sample(frac=1, random_state=0)
    for labels in (LABELS, LABELS[shuffled.index].to_numpy()):
        quiet = Mixture.from_data(shuffled, labels).populations[1]
        assert quiet == pytest.approx(np.cov(DATA[20:].T))


@pytest.mark.parametrize(
    "table", [scipy.sparse.csr_array(DATA), np.ma.array(DATA), FRAME.astype("Float64")]
)
def test_other_containers_are_read(table):
    assert Mixture.from_data(table).populations[0] == pytest.approx(np.cov(DATA.T))


@pytest.mark.parametrize(
    ("table", "labels", "cause"),
    [
        (FRAME.set_index(FRAME.index + 5), LABELS, "differ in their index"),
        (np.ma.masked_greater(DATA, 5), None, "masked value"),
        (DATA, np.ma.masked_equal(np.arange(40) % 3, 2), "no value in row 3"),
        (FRAME.assign(kind="x"), None, "column 'kind'"),
        (FRAME.assign(day=pd.Timestamp("2024-01-31")), None, "column 'day'"),
        (FRAME.astype("Float64").mask(FRAME > 5), None, "missing value"),
        (scipy.sparse.csr_array((10**6, 10**6)), None, "the limit is M = 2000"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(table, labels, cause):
    with pytest.raises(ValueError, match=cause):
        Mixture.from_data(table, labels)
