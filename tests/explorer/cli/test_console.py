"""The command on a console that cannot encode mathematical symbols."""

import ast
import io
import sys
import unicodedata
from contextlib import suppress
from pathlib import Path

import pytest

from explorer.cli import main
from explorer.cli.console import spell_out_missing_symbols

ROOT = Path(__file__).parents[3]


def printed(monkeypatch, encoding, write):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    with suppress(SystemExit):
        write()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["--help"], "gamma slider"),
        (["--data", str(ROOT / "assets/samples/wine.csv")], "has gamma = 0.07"),
        (["--preset", "mp", "--row-variances", "student:2"], "nu > 2"),
    ],
)
def test_help_notes_and_errors_spell_greek_letters(monkeypatch, words, text):
    output = printed(monkeypatch, "cp1252", lambda: main(["solve", *words]))
    assert text in " ".join(output.split())
    assert "\\u" not in output


def test_only_what_the_console_lacks_is_replaced(monkeypatch):
    def write():
        spell_out_missing_symbols()
        print("γ ≤ λ₁ × é 漢", end="")

    assert printed(monkeypatch, "cp1252", write) == "gamma <= lambda1 × é \\u6f22"
    assert printed(monkeypatch, "utf-8", write) == "γ ≤ λ₁ × é 漢"


def test_every_symbol_in_the_source_has_a_spelling(monkeypatch):
    symbols = set()
    for path in *ROOT.glob("solver_core/**/*.py"), *ROOT.glob("explorer/**/*.py"):
        if {"views", "plots"} & set(path.parts):  # no console shows these
            continue
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in set(nodes) - docstrings:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                symbols |= {c for c in node.value if unicodedata.category(c)[0] in "LNS"}

    def write():
        spell_out_missing_symbols()
        print(*sorted(symbols - {"\\"}))

    assert "γ" in symbols
    assert "\\" not in printed(monkeypatch, "cp1252", write)
