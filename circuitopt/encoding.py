"""Text for consoles that have no µ, ± or Ω."""

import sys

_IN_ASCII = {
    **dict.fromkeys("µμ", "u"),
    **dict.fromkeys("−–", "-"),
    "±": "+/-",
    "Ω": "ohm",
    "°": " deg",
    "×": "x",
    "≥": ">=",
    "≤": "<=",
    "…": "...",
    "ρ": "rho",
    "√": "sqrt",
}


def for_console(text: str) -> str:
    """Spell out each character that standard output cannot encode, so that printing never fails."""
    if text.isascii():
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    spelled = {ord(c): plain for c, plain in _IN_ASCII.items() if not c.encode(encoding, "ignore")}
    return text.translate(spelled).encode(encoding, "backslashreplace").decode(encoding)
