"""The base of the whole numbers that say which parts of a model are on, and how large."""

from dataclasses import dataclass, field, fields
from typing import Any

from ctcomp.errors import ParameterError


def ranged(low: int, high: int) -> Any:
    """A field of a config, with the values that the kernel can take."""
    return field(metadata={"range": range(low, high + 1)})


def order_set(*orders: int) -> int:
    """The depths at which a tree has nodes, as the bits of one number."""
    return sum(1 << order for order in orders)


def orders_in(bits: int) -> list[int]:
    return [order for order in range(bits.bit_length()) if bits >> order & 1]


@dataclass(frozen=True)
class ModelConfig:
    """The header stores the fields in order. So a new one goes last, and its 0 must mean "as before"."""

    def __post_init__(self) -> None:
        for member in fields(self):
            allowed, value = member.metadata["range"], getattr(self, member.name)
            if value not in allowed:
                raise ParameterError(f"{member.name} must be from {allowed[0]} to {allowed[-1]}, not {value}")
