"""A calculation as a checker writes it: each line a symbol, its value and its meaning."""

from typing import Any


class Sheet(list[dict[str, Any]]):
    """A line's formula reads only symbols above it. A line with no formula is a given."""

    def add(
        self, symbol: str, value: Any, meaning: str, formula: str | None = None, unit: str = ""
    ) -> float:
        """Append a line, and return its value."""
        self.append(
            {
                "symbol": symbol,
                "formula": formula,
                "value": float(value),
                "unit": unit,
                "meaning": meaning,
            }
        )
        return float(value)

    def stress(self, symbol: str, value: Any, meaning: str, formula: str | None = None) -> float:
        """Append a line in MPa, and return its value."""
        return self.add(symbol, value, meaning, formula, "MPa")

    def value(self, symbol: str) -> float:
        """Return the value of the last line with this symbol."""
        return float(next(line["value"] for line in reversed(self) if line["symbol"] == symbol))
