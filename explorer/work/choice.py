"""A selector whose options follow the page's state."""

from collections.abc import Callable, Mapping
from typing import Any

import param

#: The words for each option, and the option that is chosen.
Offer = tuple[Mapping[str, Any], Any]


class Choice(param.Parameterized):
    """`refresh` takes its options from `offer`. A user's pick goes to `choose`."""

    value = param.Selector(check_on_set=False)

    def __init__(self, offer: Callable[[], Offer], choose: Callable[[Any], object]) -> None:
        super().__init__()
        self._offer, self._choose, self._chosen = offer, choose, None
        self.refresh()

    def refresh(self, *_: object) -> None:
        """A chosen option that is no longer on offer shows as the first."""
        options, chosen = self._offer()
        self._chosen = chosen if chosen in options.values() else next(iter(options.values()))
        if options != self.param.value.names:
            self.param.value.objects = dict(options)
        self.value = self._chosen

    @param.depends("value", watch=True)
    def _pick(self) -> None:
        if self.value != self._chosen:
            self._choose(self.value)
            self.refresh()
