# A task inside a Constant Bandwidth Server overruns by twenty times its wcet. Only that task is late, and the
# others are still checked against their bounds.
scheduler: edf
duration: 600ms
servers:
  - {name: cage, kind: cbs, budget: 5ms, period: 20ms}
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: guidance, period: 25ms, wcet: 10ms}
  - {name: plugin, period: 20ms, wcet: 3ms, class: soft, server: cage}
inject:
  - {kind: overrun, task: plugin, job: 3, extra: 60ms}
