# Skip-over, Blue When Possible: a job that may be skipped runs in idle time, and is dropped only if its
# deadline comes first.
scheduler: edf
skip_policy: blue_when_possible
duration: 480ms
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, skip: 2}
  - {name: radar, period: 40ms, wcet: 14ms, skip: 3}
