format: 1
name: figure4-dynamic-deferrable
scheduler: edf
duration: 120ms
grace: 1s
seed: 1
tasks:
  - name: tau1
    period: 40ms
    wcet: 10ms
    body:
      - {run: 9800us}
  - name: tau2
    period: 60ms
    wcet: 30ms
    body:
      - {run: 29400us}
servers:
  - {name: server, kind: deferrable, budget: 10ms, period: 40ms}
aperiodic:
  - name: request
    server: server
    jobs:
      - {at: 20ms, wcet: 30ms, run: 29400us}
