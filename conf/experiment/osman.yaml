# ullah.yaml explains the keys.
title: "Osman, Rashid, Nik Mohamed and Mu'tasim: makespan and energy"
paper: osman

runs:
  cost: energy
  instance: j10c5a1,j10c5b1,j10c5c1,j10c5d1,j10c10a1,j10c10b1,j10c10c1,j15c5a1,j15c5b1,j15c5c1,j15c10a1,j15c10b1
  algo: abc,ga,pso,ma,woa
  algo.population: 30
  seed: 0..19

stages:
  paper:
    counts_for: [paper]
    budget: {iterations: 500}
  equal:
    counts_for: [equal]
    budget: {evaluations: 15000}
  baselines:
    counts_for: [paper, equal]
    algo: random,anneal
    budget: {evaluations: 15000}
  # The claims are judged again for this choice, with its runs in the place of those above.
  paper_moves: &moves
    counts_for: [paper]
    choice: the moves of MA in ABC
    algo: abc
    algo.move: any
    budget: {iterations: 500}
  equal_moves:
    <<: *moves
    counts_for: [equal]
    budget: {evaluations: 15000}

notes:
  - The paper does not name its twelve problems. Ours are number 1 of each size and layout.
  - It does not give the scaling of its fitness. Ours is that of cost=energy, with equal weights.
  - It gives no parameters but the population, so each algorithm has our defaults.
  - The population of abc is the whole colony, of which half are food sources.
  - >-
    It does not describe its MA. Ours is the GA, with five local steps for each child, so at the
    paper's budget it has six times the evaluations of the others.
