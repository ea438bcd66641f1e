"""Bokeh works out every default of every model whenever it walks or sends a page. These skip that.

They rest on one fact: a default that can hold a model is stored in the object when it is made.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import bokeh
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueContainer
from bokeh.model import util
from bokeh.util import callback_manager

#: They use private names, so other releases are left alone, and are only slower.
KNOWN_RELEASES = ("3.9.",)
_stock_query = HasProps.query_properties_with_values
_stock_is_unstable = PropertyDescriptor.has_unstable_default
_SCALARS = {int, float, str, bool, type(None)}


def replacements() -> list[tuple[Any, str, Any]]:
    """Each owner, the name in it, and what goes there."""
    if not bokeh.__version__.startswith(KNOWN_RELEASES):
        return []
    return [
        (util, "visit_immediate_value_references", _visit_references),
        (HasProps, "query_properties_with_values", _changed_values),
        (PropertyDescriptor, "has_unstable_default", _is_unstable),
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


_unstable: dict[tuple[type, str], bool] = {}


def _is_unstable(self: Any, model: Any) -> bool:
    if (key := (type(model), self.name)) not in _unstable:
        _unstable[key] = _stock_is_unstable(self, model)
    return _unstable[key]
