"""The part of the MLflow tracker that needs a process of its own, or the analysis of a sweep."""
