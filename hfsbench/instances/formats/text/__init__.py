"""The text formats of the published benchmark sets."""
