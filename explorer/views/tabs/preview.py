"""What was read of a table, folded away: its first rows, each column's role, and the options."""

from typing import get_args

import param

from ...reading import Changes, Header, Role
from ...scenario.wording import counted
from ...work.table import Outcome
from ..browser import script
from .answer import STYLE, Part

HEADERS, ROLES = get_args(Header), get_args(Role)
NOTHING = {"title": "", "brief": "", "hidden": 0} | {
    key: [] for key in ("choices", "switches", "roles", "columns", "notes")
}


class Preview(Part):
    shown = param.Dict(default=NOTHING)
    unfolded = param.Boolean(default=False)

    _esm = script("elements.js", "preview.js")
    _stylesheets = [  # noqa: RUF012
        STYLE
        + """
        :host { font-size: 14px; }
        summary { padding: 5px 0; cursor: pointer; white-space: nowrap; overflow: hidden;
                  text-overflow: ellipsis; }
        summary b { margin-right: 12px; font-weight: 500; }
        summary span { margin-left: 12px; opacity: 0.75; }
        [open] summary span { display: none; }
        .options { display: flex; flex-wrap: wrap; gap: 6px 16px; margin: 2px 0 8px; }
        .options > span { display: flex; align-items: center; gap: 6px; }
        .options [role=group] { flex-wrap: wrap; }
        .rows { overflow-x: auto; scrollbar-width: thin; }
        th, td { padding: 0 6px; text-align: right; vertical-align: top; white-space: nowrap;
                 border-right: 1px solid #8883; font-size: 13px; line-height: 17px; }
        table div { max-width: 190px; margin-left: auto; overflow: hidden;
                    text-overflow: ellipsis; }
        table button { padding: 1px 4px; font-size: 12px; }
        small { display: block; max-width: 190px; white-space: normal; font-size: 12px; }
        td.left div { opacity: 0.5; text-decoration: line-through; }
        .label { background: #2383d122; }
        .subject { background: #009e7322; }"""
    ]

    def show(self, outcome: Outcome) -> None:
        choices, contents, modelled = outcome.choices, outcome.contents, outcome.modelled
        options, notes = choices.options, modelled.notes if modelled else []
        groups = [
            ("header", "Header", HEADERS, options.header),
            ("missing", "Rows with gaps", ("drop", "keep"), options.missing),
            ("changes", "Changes", get_args(Changes), options.changes),
            ("values", "Make wide by", ["", *contents.value_columns], contents.value_column),
            ("sheet", "Sheet", contents.sheets[:40], contents.sheet),
        ]
        self.shown = {
            "title": modelled.shape if modelled else choices.file.name,
            "brief": f"{counted(len(notes), 'note')}: {' '.join(notes)}" if notes else "",
            "choices": [group for group in groups if len(group[2]) > 1],
            "switches": [
                ("standardise", "Standardise", choices.standardise),
                ("time_series", "May be a time series", choices.time_series),
                ("transpose", "Transpose", options.transpose),
            ],
            "roles": ROLES,
            "columns": [column._asdict() for column in contents.columns],
            "hidden": contents.hidden,
            "notes": notes,
        }

    def offers(self, option: str, value: object) -> bool:
        offered = {name: words for name, _, words, _ in self.shown["choices"]}
        offered |= {name: (True, False) for name, *_ in self.shown["switches"]}
        return value in offered.get(option, ())
