# ullah.yaml explains the keys.
title: "Journal of Advanced Research Design 132(1), 2025: PSO tuned by Taguchi"
paper: tpso

tuning:   # overrides of `hfsbench tune`
  tuner: tpso_l9

runs:
  cost: chfs
  instance: j10c5a2,j10c5b1,j10c5c1
  algo: tpso,pso,aoa,sca
  algo.population: 50
  seed: 0..4

stages:
  paper:
    counts_for: [paper]
    budget: {iterations: 2000}
  equal:
    counts_for: [equal]
    budget: {evaluations: 100000}
  baselines:
    counts_for: [paper, equal]
    algo: random,anneal
    budget: {evaluations: 100000}
  # The claims are judged again for each choice, with its runs in the place of those above.
  paper_unclamped: &unclamped
    counts_for: [paper]
    choice: no velocity clamp
    algo: tpso,pso
    algo.max_velocity: "null"   # without the quotes, the key would be left out
    budget: {iterations: 2000}
  equal_unclamped:
    <<: *unclamped
    counts_for: [equal]
    budget: {evaluations: 100000}
  paper_tight: &tight
    counts_for: [paper]
    choice: a velocity clamp of 0.05
    algo: tpso,pso
    algo.max_velocity: 0.05
    budget: {iterations: 2000}
  equal_tight:
    <<: *tight
    counts_for: [equal]
    budget: {evaluations: 100000}

notes:
  - tpso has the paper's values, w 1.8, c1 1.2 and c2 2, whatever our run of its L9 picks.
  - The paper does not name the instance of its L9. Ours is j10c5a2.
  - It gives no parameters for PSO, AOA or SCA, so they have our defaults.
  - It names no clamp on the velocity. Ours is 0.2 of a key's range, for both swarms.
  - Times are uniform, and lateness costs 5 a minute.
