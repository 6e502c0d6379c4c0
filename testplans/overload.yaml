# A load of 110%. Under EDF every task ends up late; the other overload plans shed the excess in a
# controlled way.
scheduler: edf
duration: 480ms
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms}
  - {name: radar, period: 40ms, wcet: 14ms}
expect:
  misses: [control, camera, radar]
