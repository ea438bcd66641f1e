"""Plain tables of any shape and kind of cell read back as they were written."""

import numpy as np
import pytest

from explorer.reading import numerals, sizes
from explorer.reading.formats import cells, delimited, wide, workbook
from explorer.reading.layout import headers, margins, spellings
from explorer.reading.meaning import checks, columns, dependence, long
from explorer.scenario.table import Options
from explorer.tables.source import read_contents

pytestmark = pytest.mark.filterwarnings("error")

#: The sizes at which a reader changes its way.
WIDTHS = {
    *(20, long.MOST_COLUMNS, checks.SAMPLED_COLUMNS, workbook.CORNER, sizes.SPARE),
    *(headers.JUDGED_COLUMNS, 2 * headers.JUDGED_COLUMNS, spellings.SEARCHED_CELLS),
    *(2 * wide.OUTER_COLUMNS, dependence.MOST_COLUMNS, numerals.SAMPLED),
    *(columns.JUDGED_AT_EACH_END, 2 * columns.JUDGED_AT_EACH_END),
    *(cells.HEAD_CELLS // 4, cells.HEAD_CELLS, 1000, 2000),
}
HEIGHTS = {
    *(checks.FEWEST_ROWS, 40, margins.LONGEST_MARGIN, cells.HEAD_ROWS, long.JUDGED_ROWS),
    *(numerals.SAMPLED, delimited.CHUNK_ROWS, delimited.SAMPLED_LINES),
}
SHAPES = [(24, width + step) for width in sorted(WIDTHS) for step in (-1, 0, 1)]
SHAPES += [(height + step, 6) for height in sorted(HEIGHTS) for step in (-1, 0, 1)]
KINDS = {
    "genotypes": lambda rng, shape: rng.binomial(2, rng.uniform(0.1, 0.5, shape[1]), shape),
    "binary": lambda rng, shape: rng.integers(2, size=shape),
    "scores": lambda rng, shape: rng.integers(1, 8, shape),
    "counts": lambda rng, shape: rng.poisson(rng.lognormal(2, 1, shape[1]), shape),
    "decimals": lambda rng, shape: rng.normal(size=shape).round(2),
    "tiny": lambda rng, shape: 1e-9 * rng.normal(size=shape),
}


def written(rng, values):
    """With or without a header, row names and gaps, in one of three dialects."""
    has_header, has_names, has_gaps = map(bool, rng.random(3) < [0.75, 0.5, 0.3])
    separator, mark = [",.", "\t.", ";,"][rng.integers(3)]
    rows = [[str(cell).replace(".", mark) for cell in row] for row in values.tolist()]
    values = values.astype(float)
    for i in rng.choice(np.arange(1, len(rows)), 3 * has_gaps, replace=False):
        j = rng.integers(len(rows[i]))
        rows[i][j], values[i, j] = rng.choice(["", "NA"]), np.nan
    if has_names:
        rows = [[f"line{i}", *row] for i, row in enumerate(rows)]
    if has_header:
        rows.insert(0, ["id"] * has_names + [f"m{j}" for j in range(values.shape[1])])
    return "\n".join(map(separator.join, rows)).encode(), values


@pytest.mark.parametrize("kind", KINDS)
def test_every_shape_reads_back_and_few_raise_a_question(kind):
    rng, asked = np.random.default_rng(list(KINDS).index(kind)), []
    for shape in SHAPES:
        data, values = written(rng, KINDS[kind](rng, shape))
        read = read_contents("t.csv", data, Options(missing="keep"))
        assert read.table, (shape, read.problem)
        varying = np.nanmin(values, axis=0) < np.nanmax(values, axis=0)
        assert np.array_equal(read.table.values, values[:, varying], equal_nan=True), shape
        asked += [(shape, question.text) for question in read.questions]
    assert len(asked) <= 2, asked
