"""Text inside another program's file."""

from circuitopt.units import printable


def commented(text: str, mark: str) -> str:
    """Return `text` as ASCII comment lines.

    The bar after the mark keeps a line from being read as one of the directives that hide in
    comments, such as Touchstone's ``! Port Impedance`` or ngspice's ``*#``.
    """
    lines = (printable(line).replace("µ", "u") for line in text.split("\n"))
    marked = "".join(f"{mark} | {line}".rstrip() + "\n" for line in lines)
    return marked.encode("ascii", "backslashreplace").decode()
