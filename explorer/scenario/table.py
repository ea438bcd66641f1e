"""Which table a model was made from, and the user's choices about it. Its cells are not stored."""

from typing import Any, Literal, Self

from pydantic import Field

from .declare import Settings, setting

Header = Literal["auto", "yes", "no"]
Changes = Literal["none", "log", "difference"]
TableModel = Literal["fitted", "noise", "classes"]
Sample = Literal["wine", "digits"]
#: The option that gives a column each role.
ROLES = {"variable": "keep", "label": "label", "subject": "groups", "left out": "drop"}


class Options(Settings):
    """How a table is read. Each has its flag's name. Columns go by name, or by number from 1."""

    sheet: str | None = setting(None, "Sheet", "The one that is read.")
    transpose: bool = setting(False, "Transpose", "For a file with a row for each variable.")
    header: Header = setting("auto", "Header", "Whether the first row names the columns.")
    #: "" reads a long table as it stands, and None takes the obvious column.
    values: str | None = setting(None, "Make wide by", "A long table's column of values.")
    missing: Literal["drop", "keep"] = setting("drop", "Rows with gaps", "What happens to them.")
    changes: Changes = setting("none", "Changes", "Log returns or differences, in place of levels.")
    #: "" for none, and None for the obvious one.
    label: str | None = None
    #: The column that names each row's subject.
    groups: str | None = None
    drop: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    #: Each is a number that means a missing value: "-999", or "0:BMI" for one column.
    missing_code: tuple[str, ...] = ()
    #: By their numbers in the file.
    drop_row: tuple[int, ...] = ()

    def changed(self, name: str, value: Any) -> Self:
        """A tuple adds to the option's list, and an empty one clears it."""
        options = dict(self)
        if name in ("sheet", "transpose", "header", "values"):  # these give other rows and columns
            kept = {"sheet", "transpose", "header", "missing", "changes"}
            options = {key: options[key] for key in kept}
        elif name in ROLES.values():  # a column has one role
            named = value if isinstance(value, tuple) else (value,)
            for key in "drop", "keep":
                options[key] = tuple(column for column in options[key] if column not in named)
            options["groups"] = None if self.groups in named else self.groups
            options["label"] = "" if self.label in named else self.label
        if value and isinstance(value, tuple):
            value = (*options[name], *value)
        return type(self)(**options | {name: value})


class Choices(Settings):
    #: The file's name, and a hash by which it is known again.
    name: str = Field(default="", max_length=255)
    digest: str = Field(default="", max_length=64)
    #: A table that ships with the app, and so need not be asked for.
    sample: Sample | None = None
    options: Options = Options()
    model: TableModel = setting("fitted", "Model", "The question that is asked of the table.")
    standardise: bool = setting(False, "Standardise", "Gives each column unit variance.")
    time_series: bool = setting(True, "May be a time series", "Whether the rows' order may matter.")
    #: The keys of the questions to which the user said no.
    dismissed: tuple[int, ...] = ()

    def changed(self, name: str, value: Any) -> Self:
        if name in Options.model_fields:
            name, value = "options", self.options.changed(name, value)
        return type(self)(**dict(self) | {name: value})

    def give_answer_of(self, other: "Choices") -> bool:
        return self == other.changed("dismissed", self.dismissed)
