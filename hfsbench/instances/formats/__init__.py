"""The native format, and those of the public benchmark sets."""
