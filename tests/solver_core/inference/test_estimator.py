"""`FittedCovariance` against scikit-learn's conventions and SciPy's Gaussian."""

import numpy as np
import pandas as pd
import pytest
import sklearn
from scipy.stats import multivariate_normal
from sklearn.datasets import load_digits
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import GroupKFold, cross_val_score, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_estimator

from solver_core import clean_covariance
from solver_core.inference.sklearn import FittedCovariance


@pytest.mark.filterwarnings("ignore")
def test_the_estimator_works_in_scikit_learn():
    check_estimator(FittedCovariance())
    data, labels = load_digits(n_class=4, return_X_y=True)

    def accuracy(estimator):
        model = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=estimator)
        return cross_val_score(model, data[::8], labels[::8], cv=3, error_score="raise").mean()

    assert accuracy(FittedCovariance()) > max(0.9, accuracy(None))


@pytest.mark.parametrize("name", ["store_precision", "assume_centered", "standardize"])
def test_a_bad_parameter_is_refused_by_name_when_fitting(name):
    estimator = FittedCovariance(**{name: "yes"})
    with pytest.raises(ValueError, match=f"{name} is .*; give True or False"):
        estimator.fit(np.eye(4))


def test_groups_and_weights_are_routed_through_a_pipeline():
    rng, groups = np.random.default_rng(0), np.arange(20).repeat(4)
    data, weights = rng.normal(size=(20, 12))[groups] + rng.normal(size=(80, 12)), rng.random(80)
    with sklearn.config_context(enable_metadata_routing=True):
        estimator = FittedCovariance().set_fit_request(groups=True, sample_weight=True)
        found = cross_validate(
            make_pipeline(FunctionTransformer(), estimator.set_score_request(sample_weight=True)),
            data,
            cv=GroupKFold(2),
            params={"groups": groups, "sample_weight": weights},
            return_estimator=True,
            return_indices=True,
            error_score="raise",
        )
    seen, unseen = (found["indices"][part][0] for part in ("train", "test"))
    mean = np.average(data[seen], axis=0, weights=weights[seen])
    matrix = clean_covariance(data[seen], groups=groups[seen], sample_weight=weights[seen])
    assert found["estimator"][0][-1].covariance_ == pytest.approx(matrix)
    logs = multivariate_normal(mean, matrix).logpdf(data[unseen])
    assert found["test_score"][0] == pytest.approx(np.average(logs, weights=weights[unseen]))


def test_rows_with_gaps_are_scored_by_the_cells_that_they_have():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(100, 5)) + rng.normal(size=(100, 1)) + 7
    data[:3, 1] = np.nan
    fitted = FittedCovariance(store_precision=False).fit(np.ma.masked_invalid(data))
    assert fitted.location_ == pytest.approx(np.nanmean(data, axis=0), abs=0.1)
    kept = [0, 2, 3, 4]
    law = multivariate_normal(fitted.location_[kept], fitted.covariance_[np.ix_(kept, kept)])
    logs = law.logpdf(data[:3, kept])
    assert fitted.score(data[:3]) == pytest.approx(logs.mean())
    assert fitted.mahalanobis(data[:4])[:3] == pytest.approx(2 * (law.logpdf(law.mean) - logs))


def test_the_precision_is_the_inverse_whatever_the_units():
    units = np.geomspace(1e-6, 1e6, 6)
    data = np.random.default_rng(0).normal(size=(50, 6)) * units
    fitted = FittedCovariance(standardize=True, assume_centered=True).fit(data)
    assert not fitted.location_.any()
    product = fitted.precision_ @ fitted.covariance_ * units[:, None] / units
    assert product == pytest.approx(np.eye(6), abs=1e-9)


def test_an_empty_column_is_refused_by_its_name():
    with pytest.raises(ValueError, match="the column 'b' of X has no value"):
        FittedCovariance().fit(pd.DataFrame({"a": [1.0, 2, 4], "b": np.nan}))
