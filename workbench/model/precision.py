"""When samples need more than single precision."""


def needs_double(low: float, high: float) -> bool:
    """Whether single precision would blur this range, as that of a counter or a latitude."""
    size = max(abs(low), abs(high))
    return bool(low <= high and (size > 2**24 or 0 < high - low < size / 1000))
