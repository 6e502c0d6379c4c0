# With skips, the tasks never need more than 87.5% of any interval. A Total Bandwidth Server gives 10% of the
# processor to aperiodic requests.
scheduler: edf
duration: 480ms
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, skip: 2}
  - {name: radar, period: 40ms, wcet: 14ms, skip: 3}
servers:
  - {name: spare, kind: tbs, budget: 2ms, period: 20ms}
aperiodic:
  - {name: request, server: spare, arrivals: {min_gap: 5ms, mean_gap: 20ms, wcet: 2ms}}
