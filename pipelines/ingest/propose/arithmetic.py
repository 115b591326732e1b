"""Sums and products among columns, which tell them apart where their headers do not."""

from collections.abc import Callable, Sequence
from operator import mul
from statistics import median

from fuelswitch.pipelines.ingest.propose.columns import Column

_TAX_RATES = (5, 6, 7, 8, 9, 10, 11, 12, 13, 15, 16, 17, 18, 19, 20, 21, 22, 23, 25)


def is_close(a: float, b: float, tolerance: float = 0.003) -> bool:
    return abs(a - b) <= tolerance * max(abs(a), abs(b)) + 1e-9


def _mostly(target: Column, inputs: Sequence[Column], test: Callable[..., bool]) -> bool:
    rows = zip(target.numbers[:60], *(column.numbers for column in inputs), strict=False)
    results = [test(value, *(part or 0 for part in parts)) for value, *parts in rows if value and any(parts)]
    return bool(results) and sum(results) >= 0.8 * len(results)


def is_sum(total: Column, parts: Sequence[Column], signs: Sequence[int] = ()) -> bool:
    signs = signs or [1] * len(parts)
    return bool(parts) and _mostly(total, parts, lambda value, *each: is_close(value, sum(map(mul, each, signs))))


def is_far_from_sum(total: Column, parts: Sequence[Column]) -> bool:
    """Whether neither a tax nor a discount would explain the difference."""
    return _mostly(total, parts, lambda value, *each: not 0.7 <= sum(each) / value <= 1.3)


def is_product(amount: Column, quantity: Column, price: Column, factor: float = 1) -> bool:
    """Whether quantity × price × factor is the amount, in units that may differ by thousands."""
    scales = (1, 1e3, 1e-3, 1e-2, 1e6, 1e-6)
    return _mostly(
        amount, [quantity, price], lambda a, q, p: any(is_close(a, q * p * factor * s, 0.01) for s in scales)
    )


def is_product_plus(amount: Column, quantity: Column, price: Column, rest: Sequence[Column]) -> bool:
    """Whether quantity × price comes nearer to the amount with some further charges than without them."""
    return _mostly(
        amount, [quantity, price, *rest], lambda a, q, p, *more: abs(a - q * p - sum(more)) < abs(a - q * p) / 2
    )


def is_carried_over(opening: Column, closing: Column) -> bool:
    """Whether each row opens with what the row before it closed with."""
    pairs = [(a, b) for a, b in zip(opening.numbers[1:13], closing.numbers, strict=False) if a and b]
    return len(pairs) > 3 and len(set(pairs)) > 1 and sum(a == b for a, b in pairs) >= 0.8 * len(pairs)


def is_balanced(opening: Column, bought: Column, used: Column, closing: Column) -> bool:
    return _mostly(used, [opening, bought, closing], lambda out, first, more, last: is_close(out, first + more - last))


def is_running_balance(balance: Column, bought: Column, used: Column) -> bool:
    """Whether each row's balance is that of the row before it, with what came in and went out."""
    rows = zip(balance.numbers[:60], balance.numbers[1:], bought.numbers[1:], used.numbers[1:], strict=False)
    steps = [(b - a, (more or 0) - (out or 0)) for a, b, more, out in rows if a and b and (more or out)]
    agreed = [step for step, flow in steps if is_close(step, flow, 0.02)]
    came, went = (sum(filter(None, column.numbers[:60])) for column in (bought, used))
    is_even = came < 3 * went and went < 3 * came
    return is_even and len(agreed) > 5 and len(agreed) >= 0.9 * len(steps) and min(agreed) < 0 < max(agreed)


def spread_of_ratio(over: Column, under: Column, groups: Sequence[object], least: int = 6) -> float | None:
    """How much a ratio moves from a row to the next of its group. A price hardly does."""
    last: dict[object, float] = {}
    steps = []
    for group, a, b in zip(groups, over.numbers[:400], under.numbers, strict=False):
        if a and b:
            steps += [abs(a / b / last[group] - 1)] if group in last else []
            last[group] = a / b
    return median(steps) if len(steps) >= least else None


def includes(amount: Column, tax: Column, usual_rate: float) -> bool | None:
    """Whether an amount includes the tax beside it, if the tax is a usual rate of just one of its two readings."""
    for rates in ((usual_rate,), _TAX_RATES):
        is_gross, is_net = (
            any(_mostly(tax, [amount], lambda t, a: is_close(t, a * rate / (100 + rate * gross))) for rate in rates)  # noqa: B023
            for gross in (True, False)
        )
        if is_gross != is_net:
            return is_gross
    return None


def is_taxed_copy(gross: Column, net: Column) -> bool:
    return _mostly(gross, [net], lambda g, n: any(is_close(g, n * (100 + rate) / 100, 0.0005) for rate in _TAX_RATES))


def is_run_total(value: float, before: Sequence[float]) -> bool:
    """Whether a value is the sum of the last so many of those before it, allowing for their rounding."""
    total = 0.0
    for number in reversed(before):
        total += number
        if is_close(value, total, 0.005):
            return True
    return False
