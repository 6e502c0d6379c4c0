# A Slack Stealer runs the request above every task for as long as none would miss: 8 ms, then 1 ms, then
# the last 3 ms. Both tasks end just before their deadlines.
scheduler: rm
duration: 300ms
servers:
  - {name: stealer, kind: slack}
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 7ms}
aperiodic:
  - {name: request, server: stealer, jobs: [{at: 1ms, wcet: 12ms}]}
  - name: flood
    server: stealer
    arrivals: {kind: poisson, start: 60ms, min_gap: 2ms, mean_gap: 8ms, run: {min: 1ms, max: 6ms}}
