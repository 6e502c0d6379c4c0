format: 1
name: elastic-changes
scheduler: edf
duration: 600ms
grace: 1s
seed: 1
target_utilization: 0.9
tasks:
  - {name: tracker, period: 10ms, wcet: 4ms, elastic: {max_period: 40ms, coefficient: 1}}
  - {name: mapper, period: 20ms, wcet: 8ms, elastic: {max_period: 80ms, coefficient: 1}}
  - {name: guest, period: 10ms, wcet: 4ms}
changes:
  - {at: 95ms, kind: join, task: guest}
  - {at: 255ms, kind: leave, task: guest}
  - {at: 415ms, kind: period, task: tracker, period: 6250us}
