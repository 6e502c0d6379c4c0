# Each time its budget runs out, the server's deadline is postponed by 10 ms, and one more task gets ahead of
# it.
scheduler: edf
duration: 150ms
servers:
  - {name: server, kind: cbs, budget: 2ms, period: 10ms}
tasks:
  - {name: first, period: 50ms, deadline: 15ms, wcet: 3ms}
  - {name: second, period: 50ms, deadline: 25ms, wcet: 3ms}
  - {name: third, period: 50ms, deadline: 35ms, wcet: 3ms}
  - {name: served, period: 50ms, wcet: 7ms, class: soft, server: server}
