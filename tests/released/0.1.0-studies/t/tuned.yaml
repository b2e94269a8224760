# Written by hfsbench tune. _tuning_ says what it saw.
plugin: pso
population: 10
w: 1.0
c1: 1.5
c2: 1.5
max_velocity: 0.14
_tuning_:
  tuner: taguchi
  factors:
  - population
  - w
  - c1
  - c2
  - max_velocity
  instances:
  - name: j10c5a2
    fingerprint: 66e40d5f8d6b198d0346
  - name: j10c5b1
    fingerprint: 4c491f5a82bd0bf63688
  seeds:
  - 1000000
  cost:
  - chfs
  budget:
    evaluations: 200
  runs: 38
  fresh_seeds:
    verdict: not significant
    gain_percent: -0.14566357813707742
    p: 1.0
  held_out: null
