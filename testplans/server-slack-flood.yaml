# A Slack Stealer gets more requests than there is time for. It reserves the kernel time that their arrivals
# may need, so no task misses a deadline.
scheduler: rm
duration: 300ms
servers:
  - {name: stealer, kind: slack}
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 7ms}
aperiodic:
  - name: flood
    server: stealer
    arrivals: {kind: poisson, min_gap: 2ms, mean_gap: 8ms, run: {min: 1ms, max: 6ms}}
