# One release comes 8 ms late. Response counts from the nominal arrival, so the job misses though nothing
# else delays it.
scheduler: rm
duration: 60ms
tasks:
  - {name: sensor, period: 10ms, wcet: 3ms}
  - {name: control, period: 20ms, deadline: 11ms, wcet: 6ms}
inject:
  - {kind: jitter, task: sensor, job: 2, delay: 8ms}
expect:
  misses: [{task: sensor, jobs: [2]}]
