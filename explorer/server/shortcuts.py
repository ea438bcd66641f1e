"""Work that Bokeh and Panel would repeat for every model and every page. These skip it.

Most rest on one fact: a default that holds a model is stored in the object when it is made.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import util
from bokeh.util import callback_manager
from panel.io.resources import Resources
from panel.reactive import ReactiveMetaBase

_stock_query = HasProps.query_properties_with_values
_stock_is_unstable = PropertyDescriptor.has_unstable_default
_overrides: Any = cache(HasProps._overridden_defaults.__func__)
_stock_extra_resources = Resources.extra_resources
_SCALARS = {int, float, str, bool, type(None)}


def replacements() -> list[tuple[Any, str, Any]]:
    """Each owner, the name in it, and what goes there."""
    return [
        (util, "visit_immediate_value_references", _visit_references),
        (HasProps, "query_properties_with_values", _changed_values),
        (PropertyDescriptor, "has_unstable_default", _is_unstable),
        (HasProps, "_overridden_defaults", classmethod(_overrides)),
        (Resources, "extra_resources", _extra_resources),
        # It inspects the signature of each of Panel's own callbacks, again for every page.
        (callback_manager, "_check_callback", lambda *_, **__: None),
    ]


@cache
def _with_references(kind: Any) -> frozenset[str]:
    return frozenset(kind.properties_with_refs())


def _visit_references(value: Any, visitor: Callable[[Any], None]) -> None:
    visit = util.visit_value_and_its_immediate_references
    if not isinstance(value, HasProps):
        return visit(value, visitor)
    wanted = _with_references(value.__class__)
    stored = value._unstable_default_values | value._unstable_themed_values | value._property_values
    for name, child in stored.items():
        if name in wanted and type(child) not in _SCALARS:
            visit(child, visitor)


def _changed_values(
    self: Any, query: Callable[[Any], bool], *, include_defaults: bool = True, **options: Any
) -> Any:
    if include_defaults or any(options.values()):
        return _stock_query(self, query, include_defaults=include_defaults, **options)
    themed, defaults = self.themed_values() or {}, self._unstable_default_values
    stored, values = {*self._property_values, *defaults, *themed}, {}
    for name in self.properties(_with_props=True):
        if name in stored and query(descriptor := self.lookup(name)):
            value = descriptor.get_value(self)
            is_unchanged = name in defaults and isinstance(value, PropertyValueContainer)
            if name in themed or not is_unchanged:
                values[name] = value
    return values


_unstable: dict[tuple[type, str], tuple[bool, bool]] = {}


def _is_unstable(self: Any, model: Any) -> bool:
    """A new model makes each such default at once. An empty list or dict can wait until used."""
    if (key := (type(model), self.name)) not in _unstable:
        is_unstable = _stock_is_unstable(self, model)
        default = is_unstable and self.class_default(type(model))
        _unstable[key] = is_unstable, isinstance(default, PropertyValueContainer) and not default
    is_unstable, can_wait = _unstable[key]
    return bool(model._initialized) if can_wait else is_unstable


_resources: dict[tuple[object, ...], list[str]] = {}


def _extra_resources(self: Any, resources: list[str], kind: str) -> None:
    """Panel looks on the disk for the files of each of some 200 component classes."""
    extensions = tuple(pn.state._extensions or ())
    key = kind, self.mode, pn.state.rel_path, extensions, ReactiveMetaBase._name_counter.total()
    if key not in _resources:
        found: list[str] = []
        _stock_extra_resources(self, found, kind)
        _resources[key] = found
    resources += [own for own in _resources[key] if own not in resources]
