"""The MLflow tracker: what the store holds of runs, trials and views, and how it is kept level."""
