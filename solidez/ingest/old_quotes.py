"""Takes the cells out of the messages of release 0.1.0, which quoted confidential ones too.

Its messages are a closed set. Those that could quote a loan or a payment are all listed here.
"""

import re

_QUOTES = {
    r"(mixes decimal marks: .*?) has .*?(?=\. Write all its|\Z)": r"\1 has the other",
    r"(dropped the decimal mark: .*?) has the text .*?(?=\. Use the file|\Z)": r"\1 is text",
    r"(the file cannot be read \(\w+): .*\)": r"\1)",
    r"\S+E\+\d\d(?= has few digits)": "the number",
    r"\d{4}-\d\d-\d\d(?= is in mid-month)": "the date",
    r" has .*(?=, and gives way to )": " has another value",
}
_VALUE = re.compile(r""", value (?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")""")
_SUBJECT = re.compile(r"( \((?:loans|cud_payments) ).*(\d{4}-\d\d(?: and [\d,]+ more rows)?\): )")


def clean_reason(reason: str) -> str:
    """A finding's reason, less any cell that it quotes."""
    for pattern, words in _QUOTES.items():
        reason = re.sub(pattern, words, reason, flags=re.DOTALL)
    return reason


def clean_line(line: str) -> str:
    """A finding as one line of text, less its value, its subject and any cell in its reason."""
    return clean_reason(_SUBJECT.sub(r"\1\2", _VALUE.sub("", line)))
