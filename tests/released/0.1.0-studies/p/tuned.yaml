# Written by hfsbench tune. _tuning_ says what it saw.
plugin: abc
population: 92
limit: 14
_tuning_:
  tuner: optuna
  factors:
  - population
  - limit
  instances:
  - name: j10c5a2
    fingerprint: 66e40d5f8d6b198d0346
  seeds:
  - 1000000
  - 1000001
  cost:
  - chfs
  budget:
    evaluations: 200
  runs: 10
  fresh_seeds:
    verdict: not significant
    gain_percent: 2.628937559706152
    p: 1.0
  held_out: null
