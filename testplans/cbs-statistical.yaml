# Abeni and Buttazzo's statistical guarantee. The backlog in the server grows by about 2 ms with probability
# 1/4 and otherwise shrinks by as much, so two jobs in three meet their deadline. The report compares the
# measured share with that.
scheduler: edf
duration: 5s
servers:
  - {name: server, kind: cbs, budget: 4ms, period: 10ms, hard: true}
tasks:
  - {name: control, period: 10ms, wcet: 4ms}
  - name: decoder
    period: 10ms
    class: soft
    server: server
    execution: [{time: 1.8ms, weight: 3}, {time: 5.8ms, weight: 1}]
