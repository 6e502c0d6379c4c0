# The tasks of rm-misses.yaml meet every deadline under EDF, which lets slow finish first when its deadline
# is nearer.
scheduler: edf
duration: 70ms
tasks:
  - {name: fast, period: 5ms, wcet: 2ms}
  - {name: slow, period: 7ms, wcet: 3.8ms}
