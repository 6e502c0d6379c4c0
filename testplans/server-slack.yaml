# A Slack Stealer runs the request above every task for as long as none would miss: 8 ms, then 1 ms, then
# the last 3 ms. Both tasks end just before their deadlines.
scheduler: rm
duration: 60ms
servers:
  - {name: stealer, kind: slack}
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 7ms}
aperiodic:
  - {name: request, server: stealer, jobs: [{at: 1ms, wcet: 12ms}]}
