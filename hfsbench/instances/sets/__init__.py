"""The public benchmark sets: their files and their best known values."""
