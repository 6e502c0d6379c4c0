# Execution times drawn from a range and from a histogram. The seed makes the draws repeatable; the wcet is
# the largest.
scheduler: rm
duration: 1s
seed: 7
tasks:
  - {name: filter, period: 5ms, execution: {min: 500us, max: 1.5ms}}
  - name: planner
    period: 20ms
    execution: [{time: 2ms, weight: 3}, {min: 6ms, max: 9ms, weight: 1}]
