"""A table's class means, corrected for their noise, and its scores on the principal components."""

import numpy as np
from scipy.linalg import eigh

from ..reading import standardised
from ..scenario.limits import PAGE
from ..scenario.matrix import Array
from ..scenario.means import Classes, Means
from .study import Study, within_classes


def class_means(study: Study, gamma: float) -> Means:
    """For the fitted or the Classes model. Without classes they have the default arrangement."""
    values, member = modelled_rows(study)
    sizes = np.bincount(member)
    if not 1 < len(sizes) <= PAGE.populations or np.iscomplexobj(values):
        return Means()
    means = np.array([values[member == k].mean(axis=0) for k in range(len(sizes))])
    rest = values - means[member]
    traces = np.bincount(member, np.einsum("ij,ij->i", rest, rest)) / (sizes - 1)
    means = without_noise(means, traces / sizes)
    if values.shape[1] > PAGE.dense_size:  # only their distances are kept
        means = np.linalg.qr(means.T).R.T
    elif study.choices.model == "fitted":  # its eigenvalues go with the sample's eigenvectors
        means = means @ np.linalg.eigh(rest.T @ rest).eigenvectors
    classes = Classes(
        names=tuple(name[:200] for name in study.class_sizes(study.table)),
        sizes=tuple(sizes.tolist()),
        positions=tuple(tuple(float(f"{x:.4g}") for x in row) for row in means),
        gamma=gamma,
    )
    return Means(arrangement="table", classes=classes)


def without_noise(means: Array, errors: Array) -> Array:
    """Centred means in the same span, with each squared distance less by the two `errors`.

    A sample mean of n rows with the covariance Λ has the squared error tr Λ / n.
    """
    means, centring = means - means.mean(axis=0), np.eye(len(means)) - 1 / len(means)
    left, _, directions = np.linalg.svd(means, full_matrices=False)
    values, basis = np.linalg.eigh(means @ means.T - centring * errors @ centring)
    return np.asarray(basis * np.sqrt(values.clip(0)) @ basis.T @ left @ directions)


def modelled_rows(study: Study) -> tuple[Array, Array]:
    """In the units of the model, with each gap at its column's mean; and each row's class."""
    is_classes = study.choices.model == "classes"
    table = study.complete if is_classes else study.table
    values = table.values - np.nanmean(table.values, axis=0)
    if study.choices.standardise and is_classes:
        values = standardised(values)
    elif study.choices.standardise:
        scales = within_classes(table)[1]
        values = values / np.where(scales > 0, scales, np.inf)
    member = np.unique(table.labels or np.zeros(len(values)), return_inverse=True)[1]
    return np.nan_to_num(values), member


def leading_axes(centred: Array, count: int) -> Array:
    """The unit eigenvectors of XᴴX for its largest eigenvalues, as `count` columns."""
    is_wide = len(centred) < centred.shape[1]
    product = centred @ centred.conj().T if is_wide else centred.conj().T @ centred
    size = len(product)
    vectors = eigh(product, subset_by_index=[max(size - count, 0), size - 1])[1][:, ::-1]
    if is_wide:
        vectors = centred.conj().T @ vectors
        vectors /= np.maximum(np.linalg.norm(vectors, axis=0), 1e-300)
    return np.pad(vectors, ((0, 0), (0, count - vectors.shape[1])))
