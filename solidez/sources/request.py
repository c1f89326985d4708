"""What a reader knows of a file besides its content."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from solidez.core.errors import InputError
from solidez.sources.entries import entry_to_paste
from solidez.sources.settings import FileLayout, SourceSettings, matches

WITHOUT_TICKER = "Take away --ticker, or narrow the `file` pattern of the [[prices]] entry."
"""The remedy for a ticker that does not fit the file."""


@dataclass(frozen=True)
class ReadRequest:
    """The name of the file that is being read, and the user's settings for it."""

    names: tuple[str, ...]
    """The file's name, then those of the archives that contain it. A pattern may match any."""
    settings: SourceSettings
    """The settings that can affect the file."""
    given_ticker: str | None = None
    """The ticker from `--ticker` or `read_file`. It overrides the `[[prices]]` entries."""

    @cached_property
    def layout(self) -> FileLayout:
        """The matching `[[files]]` entries, merged into one. Later entries win."""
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
        """Return the ticker that the user gave for this file.

        Returns
        -------
        str
            `given_ticker`, or else the ticker of the matching `[[prices]]` entry. An entry for the
            file itself wins over an entry for its archive.

        Raises
        ------
        InputError
            If the user gave no ticker, or the entries give several.
        """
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
        raise self.no_ticker()

    def no_ticker(
        self, cause: str = "the file holds prices but does not say of which ticker"
    ) -> InputError:
        """Return the error for prices with an unknown ticker, with the entry to paste."""
        return InputError(
            cause,
            "Give --ticker to `solidez inspect`, or paste this into solidez.toml with the ticker "
            "that `shares` has in place of TICKER (a macro series needs [[series]] instead):"
            + entry_to_paste("prices", self.names[0], ticker="TICKER"),
        )
