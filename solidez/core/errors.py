"""Errors that a user can cause and fix. The command line prints them with no traceback."""

from dataclasses import dataclass


class SolidezError(Exception):
    """The base class of the errors that a user can fix. The message says what is wrong.

    Catch it to handle the errors of both `read_file` and `load_settings`.

    Examples
    --------
    >>> import solidez
    >>> try:
    ...     solidez.load_settings("no_such_file.toml")
    ... except solidez.SolidezError as error:
    ...     print(error)
    no_such_file.toml: [Errno 2] No such file or directory: 'no_such_file.toml'
    """


class UsageError(SolidezError):
    """The command or the settings are wrong."""


class StoreError(SolidezError):
    """The store or the warehouse cannot be read or written."""


@dataclass
class InputError(SolidezError):
    """An input file cannot be read.

    Parameters
    ----------
    cause : str
        What is wrong, with no final period.
    remedy : str, optional
        What the user should do, as a whole sentence.
    place : str, optional
        The sheet, row or line. A reader does not give the file's name: its caller adds that.
    column : str, optional
        The heading of the column that has the problem.
    value : str, optional
        The text of the cell that has the problem.

    Examples
    --------
    >>> from solidez import InputError
    >>> error = InputError("not a number", "Correct it.", "line 3", column="gross", value="abc")
    >>> print(error)
    line 3, column 'gross', value 'abc': not a number. Correct it.
    >>> error.remedy
    'Correct it.'
    """

    cause: str
    remedy: str = ""
    place: str = ""
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        where = [
            self.place,
            self.column and f"column {self.column!r}",
            self.value and f"value {self.value!r}",
        ]
        located = ": ".join(filter(None, [", ".join(filter(None, where)), self.cause]))
        return f"{located}. {self.remedy}".strip()
