name: taguchi
factors: null     # null: those that the algorithm declares. Else NAME: [levels], {low, high} or auto
levels: 3         # into which a range is cut
array: null       # null: the smallest that fits
replicates: 5     # seeds for each row and instance
responses: null   # a file or a list that was measured elsewhere: analyse it and run nothing
reference: null   # with objectives=: a report's reference_fronts.json. null: pooled from the defaults

fresh_seeds: 20   # for the comparison with the defaults
held_out: null    # instances for that comparison alone
alpha: 0.05
