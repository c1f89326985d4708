"""What a reader knows of a file besides its content."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from solidez.errors import InputError
from solidez.sources.settings import FileLayout, SourceSettings, matches


@dataclass(frozen=True)
class Request:
    """A file to read, with what the user has said of it."""

    names: tuple[str, ...]
    """The file's name, then those of the archives around it. A pattern may fit any of them."""
    settings: SourceSettings
    given_ticker: str | None = None

    @cached_property
    def layout(self) -> FileLayout:
        """The `[[files]]` entries that fit, as one."""
        merged: dict[str, Any] = {"columns": {}}
        for entry in self.settings.files:
            if matches(entry.file, self.names):
                columns = merged["columns"] | entry.columns
                merged |= entry.model_dump(exclude_none=True) | {"columns": columns}
        return FileLayout(**merged | {"file": self.names[0]})

    @property
    def has_ticker(self) -> bool:
        """Whether the user has said that the file holds one ticker's prices."""
        named = any(matches(entry.file, self.names) for entry in self.settings.prices)
        return named or bool(self.given_ticker)

    def ticker(self) -> str:
        """The ticker of a price file that has none inside."""
        if self.given_ticker:
            return self.given_ticker
        for name in self.names:
            found = sorted({e.ticker for e in self.settings.prices if matches(e.file, [name])})
            if len(found) == 1:
                return found[0]
            if found:
                raise InputError(
                    f"[[prices]] entries give this file several tickers: {', '.join(found)}",
                    "Narrow their `file` patterns in solidez.toml.",
                )
        raise InputError(
            "the file holds prices but does not say of which ticker",
            f'In solidez.toml add [[prices]] with file = "{self.names[0]}" and ticker = "...", '
            "or give --ticker to `solidez inspect`.",
        )
