# A soft task may miss. Here it does so once in five jobs, by 0.8 ms, and the run would fail only past the
# limits on its quality of service.
scheduler: rm
duration: 140ms
tasks:
  - {name: control, period: 5ms, wcet: 2ms}
  - name: display
    class: soft
    period: 7ms
    wcet: 3.8ms
    qos: {max_miss_ratio: 0.25, max_tardiness: 1ms, max_consecutive_misses: 1}
