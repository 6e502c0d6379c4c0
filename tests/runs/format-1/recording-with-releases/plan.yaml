format: 1
name: recording-with-releases
scheduler: edf
duration: 300ms
grace: 1s
seed: 1
tasks:
  - {name: t0, period: 25ms, wcet: 4531us, skip: 3, channel: j0, release_channel: r0}
  - {name: t1, period: 10ms, wcet: 1771us, channel: j1, release_channel: r1}
  - {name: t2, period: 25ms, wcet: 3137us, on_overrun: skip_next, channel: j2, release_channel: r2}
