"""The built-in instances that are drawn by a recipe, and made-up data for any other."""
