"""Scenarios in the query of an address.

`s` holds the whole scenario as compressed JSON. Where that is too long, `s` leaves out the lists,
the matrices, the means and the pinned model, and `kept` names a copy of them in the user's browser.
"""

import base64
import binascii
import hashlib
import json
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from pydantic.main import IncEx

from ..reading import parse_number
from ..scenario.covariance import Covariance
from ..scenario.means import Means
from ..scenario.presets import OPENING_PRESET, preset
from ..scenario.rows import Rows
from ..scenario.settings import Pinned, Scenario
from .stored import VERSION, from_data, parsed

#: Proxies commonly refuse a request line of more than 8 kB.
LONGEST_LINK = 6000
#: With more numbers than this no link is short enough, so compression is skipped.
MOST_LINKED_NUMBERS = 20_000
#: Fifty characters for each of those numbers. It guards against a decompression bomb.
LARGEST_UNPACKED = 1_000_000
BULKY = {"eigenvalues", "multiplicities", "matrix"}


def link_of(scenario: Scenario) -> str | None:
    """The query that restores the whole scenario, or None if that would be too long."""
    packed = _packed(scenario, None) if _numbers_in(scenario) <= MOST_LINKED_NUMBERS else None
    return f"s={packed}" if packed and len(packed) <= LONGEST_LINK else None


def edits_of(scenario: Scenario, beside: str) -> str:
    """The query that keeps the changes to a lesson's step, or "" if it does not fit `beside`."""
    link = link_of(scenario) or ""
    return link.replace("s=", "edits=", 1) * (len(link) + len(beside) <= LONGEST_LINK + 1000)


def address_of(scenario: Scenario) -> tuple[str, tuple[str, str] | None]:
    """A query for the address bar, and the (key, text) that the browser must keep for it."""
    if link := link_of(scenario):
        return link, None
    bulky = tuple(
        Covariance.model_construct(**{name: getattr(spec, name) for name in BULKY})
        for spec in scenario.covariances
    )
    means = scenario.means.model_copy(update={"distance": None, "new_rows": False})
    kept = _bulky_parts(bulky, scenario.observed, scenario.rows.variances, scenario.pinned, means)
    without: dict[str, IncEx | bool] = {
        "observed": True,
        "pinned": True,
        "rows": {"variances"},
        "means": {"positions", "classes"},
        "populations": {"__all__": {"covariance": BULKY}},
    }
    return f"s={_packed(scenario, without)}&kept={kept[0]}", kept


def scenario_at(query: Mapping[str, str], kept: bytes | None = None) -> Scenario:
    """The scenario that an address asks for, checked against the limits."""
    if "s" not in query:
        scenario = preset(query.get("preset", OPENING_PRESET))
    elif "kept" in query:
        scenario = from_data(_joined(_unpacked(query["s"]), kept))
    else:
        scenario = from_data(_unpacked(query["s"]))
    if "gamma" in query:
        try:
            return scenario.edited({("gamma",): parse_number(query["gamma"])})
        except ValueError as error:
            raise ValueError(f"gamma: {error}") from None
    return scenario


def _numbers_in(scenario: Scenario) -> int:
    return (
        len(scenario.observed)
        + len(scenario.rows.variances)
        + sum(len(s.eigenvalues) + len(s.matrix or ()) ** 2 for s in scenario.covariances)
        + (_numbers_in(scenario.pinned.scenario) if scenario.pinned else 0)
    )


def _packed(scenario: Scenario, without: IncEx | None) -> str:
    data = {"version": VERSION} | scenario.model_dump(
        mode="json", exclude_defaults=True, exclude=without
    )
    text = json.dumps(data, separators=(",", ":"))
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")


def _unpacked(text: str) -> object:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(text + "=="), LARGEST_UNPACKED)
    except (binascii.Error, zlib.error, ValueError):
        raise ValueError("It is damaged. Copy the whole link again") from None
    if len(data) >= LARGEST_UNPACKED:
        raise ValueError(f"It unpacks to more than the limit of {LARGEST_UNPACKED:,} bytes")
    if not inflater.eof:
        raise ValueError("It is cut short. Copy the whole link again")
    return parsed(data)


@lru_cache(maxsize=2)
def _bulky_parts(
    specs: tuple[Covariance, ...],
    observed: tuple[float, ...],
    variances: tuple[float, ...],
    pinned: Pinned | None,
    means: Means,
) -> tuple[str, str]:
    covariances = [spec.model_dump(mode="json", include=BULKY) for spec in specs]
    parts: dict[str, object] = {
        "covariances": covariances,
        "observed": observed,
        "variances": variances,
    }
    parts["means"] = means.model_dump(mode="json", include={"positions", "classes"})
    text = json.dumps(parts | {"pinned": pinned.model_dump(mode="json") if pinned else None})
    return hashlib.blake2b(text.encode(), digest_size=8).hexdigest(), text


def _joined(data: Any, kept: bytes | None) -> object:
    """The link's JSON with the browser's lists and matrices. Neither is validated yet."""
    if not kept:
        raise ValueError(
            "Its data are too large for a link, and are kept only in the browser that it came "
            "from. Ask for the scenario file"
        )
    try:
        parts: Any = parsed(kept)
        for population, bulky in zip(
            data.setdefault("populations", [{}]), parts["covariances"], strict=True
        ):
            population["covariance"] = population.get("covariance", {}) | bulky
        rows = data.get("rows", {}) | {"variances": parts.get("variances", Rows().variances)}
        data["means"] = data.get("means", {}) | parts.get("means", {})
        return data | {"observed": parts["observed"], "rows": rows, "pinned": parts.get("pinned")}
    except (KeyError, TypeError, AttributeError):
        raise ValueError("The data that this browser kept for it are damaged") from None
