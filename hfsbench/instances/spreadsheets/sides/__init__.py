"""The tables and notes beside the times. What cannot be read of them is left out."""
