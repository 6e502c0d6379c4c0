# Elastic periods: camera and radar each give up a tenth of the processor, and run about every 25.7 ms and
# 56 ms.
scheduler: edf
target_utilization: 0.9
duration: 480ms
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, elastic: {max_period: 40ms, coefficient: 1}}
  - {name: radar, period: 40ms, wcet: 14ms, elastic: {max_period: 80ms, coefficient: 1}}
