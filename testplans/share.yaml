# Proportional share. With weights of 3, 2 and 1 and equal work, the three end near 60 ms, 75 ms and 90 ms,
# and none strays further from its share than the lag bound.
scheduler: share
quantum: 1ms
duration: 360ms
tasks:
  - {name: gold, weight: 3, period: 120ms, wcet: 30ms}
  - {name: silver, weight: 2, period: 120ms, wcet: 30ms}
  - {name: bronze, weight: 1, period: 120ms, wcet: 30ms}
