"""KiCad's files: a footprint and a whole board written, and a board's stack-up read."""
