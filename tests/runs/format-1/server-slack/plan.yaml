format: 1
name: server-slack
scheduler: rm
duration: 60ms
grace: 1s
seed: 1
tasks:
  - {name: fast, period: 10ms, wcet: 2ms}
  - {name: slow, period: 20ms, wcet: 7ms}
servers:
  - {name: stealer, kind: slack}
aperiodic:
  - name: request
    server: stealer
    jobs:
      - {at: 1ms, wcet: 12ms}
