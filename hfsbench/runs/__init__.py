"""The one executor. It takes jobs, for sweeps, tuning and experiments alike, and knows no Hydra."""
