"""The MLflow tracker, which mirrors run folders and studies. `records.store` opens the store."""
