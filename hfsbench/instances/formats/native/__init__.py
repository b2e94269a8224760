"""The native format, in YAML or JSON, which holds any shop."""
