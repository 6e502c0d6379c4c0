# At 94% load, rate-monotonic priorities fail: whenever both tasks arrive together, fast runs twice before
# slow is done, at 7.8 ms. Compare edf-meets.yaml.
scheduler: rm
duration: 70ms
tasks:
  - {name: fast, period: 5ms, wcet: 2ms}
  - {name: slow, period: 7ms, wcet: 3.8ms}
expect:
  misses: [{task: slow, jobs: [0, 5]}]
