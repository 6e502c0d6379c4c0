format: 1
name: timeline-split
scheduler: timeline
duration: 200ms
grace: 1s
seed: 1
tasks:
  - {name: A, period: 25ms, wcet: 10ms}
  - {name: B, period: 50ms, wcet: 20ms, split: [12ms, 8ms]}
aperiodic:
  - name: self_test
    server: background
    jobs:
      - {at: 5ms, wcet: 6ms}
