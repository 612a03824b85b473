"""Families of models whose size can be turned up."""


def priority(count):
    """Unlike components in parallel, with one crew that serves the first failed one."""
    components = {f"C{k}": {"failure": f"l{k}", "repair": "m"} for k in range(count)}
    return {"structure": " | ".join(components), "components": components, "crews": 1}


def pools(count):
    """Two pools of identical components in parallel, with one crew."""
    components = {name: {"failure": f"l{name}", "repair": "m", "count": count} for name in "ab"}
    return {"structure": "atleast(1, a, b)", "components": components, "crews": 1}
