"""Tables whose numbers are not what they seem: what is noticed, and what its remedy gives."""

import io

import numpy as np
import pandas as pd
import pytest

from explorer.cli import main
from explorer.files.readers import read_table
from explorer.reading import parse_table_file, understand
from explorer.scenario.presets import ASSETS
from explorer.scenario.table import Options

pytestmark = pytest.mark.filterwarnings("error")

TICKERS = ["AAA", "BBB", "CCC", "DDD"]
DAYS = pd.bdate_range("2021-11-01", periods=80, name="Date")
NOISE = np.random.default_rng(0).normal(size=(80, 4)).round(3)
PRICES = pd.DataFrame((50 * np.exp(0.02 * NOISE.cumsum(axis=0))).round(2), DAYS, TICKERS)
RETURNS = np.diff(np.log(PRICES.to_numpy()), axis=0)
PLAIN = pd.DataFrame(NOISE, columns=TICKERS)


def csv(table, **options):
    return table.to_csv(**{"index": table.index.name is not None} | options).encode()


def read(data, **options):
    return read_table("t", data if isinstance(data, bytes) else csv(data), **options)


def advice(data, **options):
    parsed = parse_table_file("t", data if isinstance(data, bytes) else csv(data), Options())
    return understand(parsed, Options(**options)).questions


def flags(data, **options):
    return [remedy.flag for each in advice(data, **options) for remedy in each.remedies]


def test_prices_are_noticed_first_and_left_as_they_are():
    table = read(PRICES)
    assert "--changes log" in table.notes[0]
    assert np.array_equal(table.values, PRICES)
    assert flags(PRICES - 50) == ["--changes difference"]
    assert flags(PRICES, changes="log") == []
    assert flags(PRICES.reset_index(drop=True).rename_axis("n")) == ["--changes log"]


def test_random_walks_are_told_from_serially_correlated_rows():
    days = pd.date_range("2000-01-01", periods=400, name="Date")
    for seed in range(10):
        steps = pd.DataFrame(np.random.default_rng(seed).normal(size=(400, 4)), days, TICKERS)
        assert flags(steps.cumsum()) == ["--changes difference"]
        assert flags(steps.ewm(alpha=0.2, adjust=False).mean()) == []


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%b %d, %Y", "%d-%b-%y", "%Y%m%d", "%FT%T"]
)
@pytest.mark.parametrize("order", ["oldest", "newest", "shuffled"])
def test_changes_are_taken_in_time_order(form, order):
    rows = {"oldest": PRICES, "newest": PRICES[::-1]}.get(order, PRICES.sample(80, random_state=0))
    assert read(csv(rows, date_format=form), changes="log").values == pytest.approx(RETURNS)


def test_dates_whose_order_is_ambiguous_are_refused():
    days = ["1/3/2020", "2/1/2020", "3/2/2020", "1/2/2020", "4/1/2020"]
    with pytest.raises(ValueError, match="day first or month first"):
        read(PLAIN[:5].set_axis(pd.Index(days, name="Date")), changes="difference")


def test_no_change_spans_a_gap_or_two_series():
    prices = PRICES.copy()
    prices.iloc[10, 1] = np.nan
    assert read(prices, changes="log").values == pytest.approx(np.delete(RETURNS, [9, 10], 0))
    panel = pd.concat([PRICES.assign(site="north"), (3 * PRICES).assign(site="south")])
    table = read(panel.sort_index(kind="stable"), changes="log")
    assert table.values == pytest.approx(np.vstack([RETURNS, RETURNS]))
    assert table.labels == ["north"] * 79 + ["south"] * 79
    with pytest.raises(ValueError, match="repeats its times"):
        read(panel, changes="log", label="")


def test_a_price_of_zero_is_refused_by_its_cell():
    prices = PRICES.copy()
    prices.iloc[5, 2] = 0
    with pytest.raises(
        ValueError, match=r"Row 7, column 4 \('CCC'\) holds '0.0', which has no log"
    ):
        read(prices, changes="log")
    assert read(prices, changes="difference").values == pytest.approx(np.diff(prices, axis=0))


GENES = [f"G{chr(65 + i % 26)}X{i}" for i in range(240)]
LEVELS = np.random.default_rng(1).normal(size=(240, 6)).round(2) + np.arange(240)[:, None] % 17
EXPRESSION = pd.DataFrame(LEVELS, GENES, [f"{kind}_{i}" for kind in ("wt", "ko") for i in "abc"])


@pytest.mark.parametrize(
    ("table", "sign"),
    [
        (PLAIN.set_axis(pd.Index(GENES[:80], name="Gene symbol")), "'Gene symbol' lists"),
        (PLAIN.set_axis(pd.Index([f"{i}_at" for i in range(80)], name="")), "'0_at'"),
        (PLAIN.set_axis([f"GSM100{j}" for j in range(4)], axis=1), "are samples"),
        (PRICES.T.rename_axis("ticker"), "are dates"),
        (PLAIN.set_axis(pd.Index(4000 - 1.9 * np.arange(80), name="cm-1")), "spectrum"),
        (EXPRESSION.rename_axis(""), "own level"),
    ],
)
def test_variables_in_rows_are_noticed(table, sign):
    (found,) = advice(table)
    assert (found.remedies[0].flag, sign in found.text) == ("--transpose", True)
    assert read(table, transpose=True).values == pytest.approx(table.to_numpy().T)
    assert "--transpose" not in flags(table, transpose=True)


@pytest.mark.parametrize("form", ["csv", "numbered", "parquet"])
def test_annotations_are_neither_names_nor_observations_after_transposing(form):
    table = EXPRESSION.rename_axis("Geneid").reset_index()
    table.insert(0, "biotype", ["coding", "lncRNA"] * 120)
    table.insert(2, "Chr", ["1", "2", "X"] * 80)
    table.insert(3, "Length", 900 + 7 * np.arange(240))
    table["description"] = [f"protein like {gene}" for gene in GENES]
    if form == "parquet":
        pytest.importorskip("pyarrow")
        table.to_parquet(file := io.BytesIO())
    data = file.getvalue() if form == "parquet" else csv(table, index=form == "numbered")
    found = read(data, transpose=True)
    assert found.columns == GENES
    assert found.values == pytest.approx(LEVELS.T)


@pytest.mark.parametrize(
    "header",
    [
        "Price,Close,Close,Close,Close\nTicker,AAA,BBB,CCC,DDD\nDate,,,,",
        "Ticker,AAA,BBB,CCC,DDD\nPrice,Close,Close,Close,Close\nDate,,,,",
        ",Close,Close,Close,Close\n,AAA,BBB,CCC,DDD",
        "Date,AAA,BBB,CCC,DDD\nTransform:,5,5,2,1",
        "Date,AAA,BBB,CCC,DDD\nfactors,0,1,1,0\ntransform,5,5,2,1",
        "Date,AAA,BBB,CCC,DDD\n,5,5,2,1",
        "Date,AAA,BBB,CCC,DDD\n,1,1,1,m",
        "Date,AAA,BBB,CCC,DDD\n0,5,5,2,1",
        "Date,AAA,BBB,CCC,DDD\n1,1,m s-1,hPa,%",
        "Date,AAA,BBB,CCC,DDD\nTS,degC,degC,mV,mV\n,Avg,Avg,Smp,Smp",
    ],
)
def test_further_header_rows_are_no_observations(header):
    table = read(f"{header}\n".encode() + csv(PRICES, header=False))
    assert table.columns == TICKERS
    assert np.array_equal(table.values, PRICES)


def test_two_rows_of_names_are_joined_if_neither_tells_the_columns_apart():
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["AAA", "BBB"]])
    table = read(PRICES.set_axis(columns, axis=1))
    assert table.columns == ["Close AAA", "Close BBB", "Open AAA", "Open BBB"]
    merged = read(b",Close,,Open,\nDate,AAA,BBB,AAA,BBB\n" + csv(PRICES, header=False))
    assert merged.columns == table.columns


def test_numbers_that_name_genes_are_no_observation_after_transposing():
    ids = np.random.default_rng(0).permutation(240) + 5
    counts = (10 * EXPRESSION).round().astype(int).set_axis(pd.Index(ids, name="ENTREZID"))
    assert read(counts, transpose=True).values.shape == (6, 240)


LONG = PRICES.reset_index().melt("Date", var_name="ticker", value_name="close")


@pytest.mark.parametrize(
    "table",
    [
        LONG,
        LONG.sort_values(["Date", "ticker"])[["close", "ticker", "Date"]],
        LONG.assign(currency="EUR").rename_axis(""),
        LONG.set_axis(["when", "what", "y"], axis=1),
        LONG.assign(Date=np.tile(np.arange(500, 580), 4)).rename(columns={"Date": "subject"}),
    ],
)
def test_a_long_table_is_made_wide(table):
    found = read(table)
    assert found.columns == TICKERS
    assert np.array_equal(found.values, PRICES)
    assert any("long table wide" in note for note in found.notes)
    assert len(read(table, values="").values) == 320


def test_a_long_table_keeps_its_classes_and_its_gaps():
    table = LONG.assign(group=np.tile(["a", "b"], 160)).drop(index=83)
    found = read(table, drop=["DDD"])
    assert np.array_equal(found.values, np.delete(PRICES, 3, 0)[:, :3])
    assert found.labels[:4] == ["a", "b", "a", "a"]


def test_a_long_table_of_several_values_waits_for_a_choice():
    table = LONG.assign(volume=NOISE.ravel())[["Date", "ticker", "volume", "close"]]
    assert read(table).values.shape == (320, 2)
    assert flags(table) == ["--values close"]
    assert read(table, values="close", changes="log").values == pytest.approx(RETURNS)


def test_an_ambiguous_long_table_is_refused():
    with pytest.raises(ValueError, match="long format, but row 322 repeats the 'Date' and 'tick"):
        read(pd.concat([LONG, LONG[:1]]))
    with pytest.raises(ValueError, match="long format"):
        read(pd.concat([LONG, LONG]).rename(columns={"ticker": "site"}))
    with pytest.raises(ValueError, match="long format, but no columns say"):
        read(PLAIN.melt())
    refused = understand(parse_table_file("t", csv(PLAIN.melt()), Options()), Options())
    assert refused.value_columns == ("value",)  # so the page can offer to read it as it stands


JITTER = np.arange(80) + 0.1 * NOISE[::-1, 0]


@pytest.mark.parametrize(
    ("name", "axis"),
    [
        ("Wavelength (nm)", 1900 + 2 * np.arange(80)),
        ("wavenumber", 1e7 / (900 + np.arange(80))),
        ("sec", np.abs(NOISE[:, 0]).cumsum()),
        ("stamp", 1.6e12 + (1000 * np.abs(NOISE[:, 0])).cumsum().round()),
        (None, 0.02 * JITTER),
    ],
)
def test_a_first_column_that_is_an_axis_is_no_variable(name, axis):
    data = csv(PLAIN.set_axis(pd.Index(axis, name=name or "")), header=bool(name))
    assert np.array_equal(read(data).values, NOISE)
    assert read(data, keep=["1"]).values[:, 0] == pytest.approx(axis)


def test_a_matrix_given_as_data_is_noticed():
    lower = PLAIN.cov().where(np.tri(4, dtype=bool))
    for table, kind in (PLAIN.corr().round(2), "correlation"), (lower, "covariance"):
        (found,) = advice(table.rename_axis(""))
        assert (found.remedies[0].option, kind in found.text) == ("covariance", True)
    assert flags(PLAIN[:4].abs()) == []


@pytest.mark.parametrize(
    ("place", "column", "words"),
    [
        (4, PLAIN.BBB, "a copy of 'BBB'"),
        (0, (PLAIN.AAA + PLAIN.CCC).round(2), "the sum of 'AAA', 'CCC'"),
        (2, PLAIN.mean(axis=1).round(3), "the mean of 'AAA', 'BBB', 'CCC', 'DDD'"),
        (4, 100 - PLAIN.sum(axis=1), "a constant minus the sum of"),
        (4, (1.8 * PLAIN.DDD + 32).round(1), "a rescaled copy of 'DDD'"),
        (4, 2 * PLAIN.AAA + 0.3 * PLAIN.BBB, "a linear combination of 'AAA', 'BBB'"),
    ],
)
def test_a_column_that_follows_from_others_is_named(place, column, words):
    table = PLAIN.copy()
    table.insert(place, "extra", column)
    (found,) = advice(table)
    assert (found.remedies[0].flag, f"'extra' is {words}" in found.text) == ("--drop extra", True)
    assert read(table).values.shape == (80, 5)


def test_a_copy_is_found_in_a_wide_table():
    assert flags(pd.DataFrame(NOISE.reshape(10, 32)).add_prefix("x").eval("y = x7")) == ["--drop y"]


def test_ordinary_tables_get_no_advice_and_keep_their_shape():
    by_size = PLAIN.add(5 * PLAIN.AAA, axis=0).sort_values("AAA")
    near_copy = PLAIN.assign(again=PLAIN.AAA + 0.01 * NOISE[::-1, 1])
    counts = pd.DataFrame({"hair": [*"aaabbbccc"], "eye": [*"xyz"] * 3, "n": NOISE[:9, 0]})
    for table in by_size, by_size.reset_index(drop=True).rename_axis(""), PLAIN.set_axis(DAYS):
        assert (flags(table), read(table).values.shape) == ([], (80, 4))
    assert (flags(near_copy), read(counts).values.shape) == ([], (9, 1))
    for sample in "wine", "digits":
        assert flags((ASSETS / "samples" / f"{sample}.csv").read_bytes()) == []


def test_the_command_warns_first_and_takes_the_remedy(tmp_path, capsys):
    (path := tmp_path / "long.csv").write_bytes(csv(LONG))
    assert main(["solve", "--data", str(path)]) == 0
    assert "--changes log" in capsys.readouterr().err.splitlines()[0]
    assert main(["solve", "--data", str(path), "--changes", "log", "--values", "close"]) == 0
    assert "79 rows and 4 columns" in capsys.readouterr().err
