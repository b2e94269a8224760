# ullah.yaml explains the keys.
title: "Mousavi and Zandieh: makespan and tardiness"
paper: mousavi

runs:
  cost: bi_objective
  cost.weight: 0.25,0.5,0.75
  instance: mousavi
  algo: ga_mousavi   # the rivals of the hybrid
  seed: 0..2

variants:   # overrides that change together; every combination of the lists is run
  size:
    - {instance.jobs: 15, instance.stages: 5}
    - {instance.jobs: 20, instance.stages: 5}
    - {instance.jobs: 25, instance.stages: 10}
    - {instance.jobs: 30, instance.stages: 10}
  due_dates:
    - {instance.tau: 0.2, instance.due_range: 0.2}
    - {instance.tau: 0.2, instance.due_range: 0.8}
    - {instance.tau: 0.5, instance.due_range: 0.5}
    - {instance.tau: 0.8, instance.due_range: 0.2}
    - {instance.tau: 0.8, instance.due_range: 0.8}

stages:
  hybrid:
    counts_for: [paper, equal]
    algo: hsa_ga_ls
    budget: {iterations: 55}
  paper:
    counts_for: [paper]
    budget: {seconds: cpu_time of hybrid}   # the median of its runs on the same problem
  equal:
    counts_for: [equal]
    budget: {evaluations: evaluations of hybrid}
  baselines:
    counts_for: [paper, equal]
    algo: random,anneal
    budget: {evaluations: evaluations of hybrid}

notes:
  - The paper does not say which ranges its tables used. Ours are 1–4 machines and times of 20–100.
  - It does not give the estimate of the makespan that sets the due dates, so that is ours.
  - It only cites its GA. Our stand-in, ga_mousavi, is the genetic step of the hybrid by itself.
  - A limit on CPU time does not repeat exactly, so neither do the runs at the paper's budget.
  - M1 follows the paper's equation, and so is never below 1, unlike the values in its tables.
