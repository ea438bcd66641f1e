"""Param objects that mirror a part of the scenario, and edit it when they are assigned to."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from typing import Annotated, Any, ClassVar, TypeVar, cast

import param
from pydantic import ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from ..scenario.declare import Settings
from ..scenario.edits import Edits
from ..scenario.refusals import reason
from ..scenario.settings import Path, Scenario
from .state import Store

Kind = TypeVar("Kind", bound=type["Mirror"])
#: Within this, an assignment leaves a reference linked. It is private to param.
keeping_references = getattr(param.parameterized, "_syncing", lambda *_: nullcontext())


class Mirror(param.Parameterized):
    """The settings at one path of the scenario, as parameters.

    An assignment, or one `param.update`, is checked against the whole scenario. A bad one is put
    back. With `raises` it then raises ValueError; otherwise the page shows the reason.
    """

    _names: ClassVar[tuple[str, ...]] = ()
    _fields: ClassVar[dict[str, FieldInfo]] = {}

    def __init__(self, store: Store, path: Path = (), raises: bool = False) -> None:
        self.store, self.path, self._raises = store, path, raises
        self._accepted = self._values(store.scenario, path)
        super().__init__(**self._accepted)

    def read(self, name: str, parse: Callable[[str], Any], text: str) -> Any:
        """Typed text as a value within the setting's own limits. A refusal marks the field."""
        self.store.forget((*self.path, name))
        try:
            value = parse(text)
            if isinstance(self.param[name], param.Integer) and value and value.is_integer():
                value = int(value)
            return _validator(self._fields[name])(value) if name in self._fields else value
        except ValueError as error:
            message = (
                reason(error.errors()[0]) if isinstance(error, ValidationError) else str(error)
            )
            self.store.refuse((*self.path, name), message)
            raise ValueError(message) from None

    def copy_from(self, scenario: Scenario) -> None:
        values, accepted = self._values(scenario, self.path), self._accepted
        changed = {name: value for name, value in values.items() if accepted[name] != value}
        accepted.update(changed)
        for name in changed if self.store.errors else ():
            self.store.forget((*self.path, name))
        self._put_back()

    def _put_back(self) -> None:
        if values := {name: self._accepted[name] for name in self._assigned()}:
            with keeping_references(self, list(values)):
                self.param.update(values)

    def _assigned(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self._names}
        return {name: v for name, v in values.items() if v is not self._accepted[name]}

    def _edit(self) -> None:
        if not (assigned := self._assigned()):
            return

        def change(scenario: Scenario) -> Edits:
            edits: Edits = {}
            for name, value in assigned.items():
                if isinstance(value, bool) and isinstance(self.param[name], param.Number):
                    raise ValueError(f"{value} is not a number")
                edits |= self._edits(scenario, name, value)
            return edits

        name = next(iter(assigned))
        try:
            self.store.edit((*self.path, name), change)
        except ValueError as error:
            with param.discard_events(self):
                self._put_back()
            if self._raises:
                raise ValueError(f"{', '.join(assigned)}: {error}") from None
            if isinstance(self.param[name], param.Selector | param.Boolean):
                self.store.complain(str(error))  # such a widget springs back
            else:
                self.store.refuse((*self.path, name), str(error), change)

    def _values(self, scenario: Scenario, path: Path) -> dict[str, object]:
        settings = scenario.at(path)
        return {name: getattr(settings, name) for name in self._names}

    def _edits(self, scenario: Scenario, name: str, value: object) -> Edits:
        return {(*self.path, name): value}


def mirror_of(settings: type[Settings], base: type[Mirror] = Mirror) -> type[Mirror]:
    """A class with a parameter for each of the settings that has a tooltip."""
    fields = {name: field for name, field in settings.model_fields.items() if field.description}
    members = {name: _parameter(field) for name, field in fields.items()}
    # A class's own watcher runs first, so nobody else hears of a value that it refuses.
    watch = param.depends(*fields, watch=True)(lambda self: self._edit())
    own = {"_names": tuple(fields), "_fields": fields, "_watch": watch, "__doc__": base.__doc__}
    return type(f"{settings.__name__}Controls", (base,), members | own)


def mirroring(settings: type[Settings]) -> Callable[[Kind], Kind]:
    """`mirror_of` as a decorator."""

    def decorate(base: Kind) -> Kind:
        return cast(Kind, mirror_of(settings, base))

    return decorate


@cache
def _validator(field: FieldInfo) -> Callable[[Any], Any]:
    kind = Annotated[field.annotation, *field.metadata, None]  # type: ignore[name-defined]
    return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False)).validate_python


def _parameter(field: FieldInfo) -> param.Parameter:
    about = {"default": field.default, "label": field.title, "doc": field.description}
    # Without `constant`, a setting called `name` would be constant, like param's.
    about |= {"constant": False, "allow_refs": True}
    extra: Any = field.json_schema_extra or {}
    limits = {
        key: getattr(m, key) for m in field.metadata for key in ("ge", "le") if hasattr(m, key)
    }
    if options := extra.get("options"):
        return param.Selector(objects={words: key for key, words in options.items()}, **about)
    if limits:
        kind = param.Integer if field.annotation in (int, int | None) else param.Number
        return kind(bounds=(limits["ge"], limits["le"]), softbounds=extra["span"], **about)
    kinds: dict[object, type[param.Parameter]] = {bool: param.Boolean, str: param.String}
    return kinds.get(field.annotation, param.Parameter)(**about)
