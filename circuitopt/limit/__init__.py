"""What no network can beat: the best match over a band, and the widest band for a match."""
