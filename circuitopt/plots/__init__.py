"""Pictures of circuits. Nothing here shows a window or changes matplotlib's global state."""
