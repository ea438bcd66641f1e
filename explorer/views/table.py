"""Small tables as HTML. Every cell is text unless it is `Markup`."""

from collections.abc import Iterable

from markupsafe import Markup


def table(header: Iterable[str], rows: Iterable[Iterable[str]], kind: str = "") -> Markup:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{Markup.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = line("th", header) + "".join(line("td", row) for row in rows)
    return Markup(f'<table class="{kind}">{body}</table>')


def swatch(colour: str, name: str) -> Markup:
    return Markup('<i role="img" style="background: {0}" title="{1}"></i>').format(colour, name)
