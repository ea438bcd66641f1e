"""Pydantic's errors in a user's words."""

from pydantic_core import ErrorDetails


def reason(error: ErrorDetails) -> str:
    bounds, given = error.get("ctx", {}), error["input"]
    shown = (
        f"{given:g}"
        if type(given) is float or (type(given) is int and 1e15 < abs(given) < 1e308)
        else repr(given)[:40]
    )
    match error["type"]:
        case "value_error":
            return str(bounds["error"])
        case "greater_than_equal":
            return f"{shown} is below the limit of {bounds['ge']:g}"
        case "less_than_equal":
            return f"{shown} is above the limit of {bounds['le']:.10g}"
        case "too_long" | "string_too_long":
            return f"{len(given)} is past the limit of {bounds['max_length']}"
        case "finite_number":
            return f"{shown.replace('nan', 'NaN')} is not a finite number"
        case "int_from_float":
            return f"{shown} is not a whole number"
        case "extra_forbidden":
            return "there is no such setting"
    return f"{error['msg']}, not {shown}"
