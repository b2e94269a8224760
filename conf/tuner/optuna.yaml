name: optuna
factors: null     # null: those that the algorithm declares. Else NAME: [choices], {low, high} or auto
trials: 50        # the first is the defaults
replicates: 10    # seeds for each trial and instance
sampler: tpe      # or random
prune: true       # stop a trial that is behind the best on the same instances and seeds
batch: 4          # trials that are proposed together, and so can run side by side
storage: null     # null: optuna.db in the output folder
reference: null   # with objectives=: a report's reference_fronts.json. null: pooled from the defaults

fresh_seeds: 20   # for the comparison with the defaults
held_out: null    # instances for that comparison alone
alpha: 0.05
