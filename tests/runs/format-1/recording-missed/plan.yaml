format: 1
name: recording-missed
scheduler: rm
duration: 300ms
grace: 1s
seed: 1
tasks:
  - {name: t0, period: 20ms, wcet: 7117us, channel: j0, release_channel: r0}
  - {name: t1, period: 25ms, wcet: 7332us, channel: j1, release_channel: r1}
  - {name: t2, period: 5ms, deadline: 7500us, wcet: 1988us, on_overrun: abort, channel: j2, release_channel: r2}
