# Two Sporadic Servers with endless work each get their share, 20 ms and 10 ms in every 100 ms, and no more.
scheduler: fp
duration: 300ms
servers:
  - {name: large, kind: sporadic, priority: 3, budget: 20ms, period: 100ms}
  - {name: small, kind: sporadic, priority: 2, budget: 10ms, period: 100ms}
tasks:
  - {name: worker, priority: 1, period: 100ms, wcet: 60ms}
aperiodic:
  - {name: upload, server: large, jobs: [{at: 0ms, wcet: 50ms}]}
  - {name: download, server: small, jobs: [{at: 0ms, wcet: 25ms}]}
