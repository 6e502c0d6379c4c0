# B does not fit beside A in one slot of 25 ms, so it is cut in two. The table is found by search, and a
# background job fills what is left.
scheduler: timeline
duration: 200ms
tasks:
  - {name: A, period: 25ms, wcet: 10ms}
  - {name: B, period: 50ms, wcet: 20ms, split: [12ms, 8ms]}
aperiodic:
  - {name: self_test, server: background, jobs: [{at: 5ms, wcet: 6ms}]}
