"""TEMPORARY."""


def summarise(*_: object) -> dict[str, object]:
    return {}
