format: 1
name: j10c5a2
notes: [The built-in j10c5a2 is generated; it is not a file of Carlier and Néron's.]
time_unit: minute
stages:
- name: S1
  machines:
  - {name: S1-1, power_kw: 1.68, rate: 18.0, maintenance_cost: 140.0, maintenance_interval: 110}
  - {name: S1-2, power_kw: 1.67, rate: 4.0, maintenance_cost: 200.0, maintenance_interval: 80}
- name: S2
  machines:
  - {name: S2-1, power_kw: 1.75, rate: 30.0, maintenance_cost: 140.0, maintenance_interval: 150}
  - {name: S2-2, power_kw: 1.75, rate: 30.0, maintenance_cost: 120.0, maintenance_interval: 130}
- name: S3
  machines:
  - {name: S3-1, power_kw: 1.62, rate: 12.0, maintenance_cost: 170.0, maintenance_interval: 130}
- name: S4
  machines:
  - {name: S4-1, power_kw: 1.62, rate: 11.0, maintenance_cost: 160.0, maintenance_interval: 80}
  - {name: S4-2, power_kw: 1.66, rate: 21.0, maintenance_cost: 150.0, maintenance_interval: 130}
- name: S5
  machines:
  - {name: S5-1, power_kw: 1.84, rate: 28.0, maintenance_cost: 140.0, maintenance_interval: 120}
  - {name: S5-2, power_kw: 1.84, rate: 27.0, maintenance_cost: 150.0, maintenance_interval: 110}
jobs:
- name: J1
  due: 170
  times: {S1-1: 18, S1-2: 16, S2-1: 17, S2-2: 5, S3: 19, S4-1: 5, S4-2: 16, S5-1: 5, S5-2: 8}
- name: J2
  due: 54
  times: {S1-1: 16, S1-2: 8, S2-1: 6, S2-2: 3, S3: 4, S4-1: 17, S4-2: 5, S5-1: 9, S5-2: 8}
- name: J3
  due: 168
  times: {S1-1: 13, S1-2: 3, S2-1: 19, S2-2: 20, S3: 12, S4: 19, S5-1: 9, S5-2: 11}
- name: J4
  due: 48
  times: {S1-1: 14, S1-2: 12, S2-1: 12, S2-2: 8, S3: 7, S4-1: 10, S4-2: 20, S5-1: 5, S5-2: 13}
- name: J5
  due: 121
  times: {S1-1: 3, S1-2: 14, S2-1: 14, S2-2: 5, S3: 17, S4-1: 13, S4-2: 12, S5-1: 6, S5-2: 14}
- name: J6
  due: 127
  times: {S1-1: 18, S1-2: 15, S2-1: 16, S2-2: 4, S3: 13, S4-1: 3, S4-2: 14, S5-1: 18, S5-2: 20}
- name: J7
  due: 109
  times: {S1-1: 20, S1-2: 15, S2-1: 11, S2-2: 16, S3: 16, S4-1: 20, S4-2: 19, S5-1: 11, S5-2: 13}
- name: J8
  due: 135
  times: {S1-1: 12, S1-2: 9, S2-1: 17, S2-2: 4, S3: 18, S4-1: 14, S4-2: 5, S5-1: 13, S5-2: 9}
- name: J9
  due: 96
  times: {S1-1: 15, S1-2: 4, S2-1: 16, S2-2: 18, S3: 15, S4-1: 12, S4-2: 5, S5-1: 13, S5-2: 5}
- name: J10
  due: 86
  times: {S1-1: 9, S1-2: 8, S2-1: 13, S2-2: 16, S3: 4, S4-1: 5, S4-2: 12, S5-1: 9, S5-2: 14}
