"""Reading a clean table, beside the libraries that parse it."""

import io
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import python_calamine

from explorer.files.readers import read_table

from .timing import print_table, seconds

COLUMNS = 100


def table(rows: int) -> pd.DataFrame:
    values = np.random.default_rng(0).normal(size=(rows, COLUMNS)).round(6)
    frame = pd.DataFrame(values).add_prefix("x")
    return frame.assign(kind=["ill", "well"] * (rows // 2))


def as_csv(rows: int) -> bytes:
    return table(rows).to_csv(index=False).encode()


def as_workbook(rows: int) -> bytes:
    book, frame = openpyxl.Workbook(write_only=True), table(rows)
    sheet = book.create_sheet()
    for row in [list(frame), *frame.to_numpy().tolist()]:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def by_pandas(data: bytes) -> object:
    return pd.read_csv(io.BytesIO(data))


def by_calamine(data: bytes) -> object:
    return python_calamine.load_workbook(io.BytesIO(data)).get_sheet_by_index(0).to_python()


def main() -> None:
    lines = []
    for name, make, peer, rows in [
        ("CSV, pandas", as_csv, by_pandas, 21_000),
        ("xlsx, calamine", as_workbook, by_calamine, 21_000),
    ]:
        for data in make(rows // 4), make(rows):
            works = partial(read_table, "table", data), partial(peer, data)
            ours, theirs = np.median([[seconds(w)[0] for w in works] for _ in range(5)], axis=0)
            lines.append(
                [name, f"{len(data) / 1e6:.0f} MB", f"{ours:.2f} s", f"{ours / theirs:.2f}"]
            )
    print_table("Reading", ["Format and peer", "Size", "Time", "Times the peer's"], lines)


if __name__ == "__main__":
    main()
