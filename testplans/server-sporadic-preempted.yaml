# The server is preempted across its refill at 50 ms. Under the POSIX rules, all the budget that it then uses
# would come back at 90 ms, and victim would miss its deadline. Instead, each part of the budget must come
# back one period after that part became available.
scheduler: fp
duration: 200ms
servers:
  - {name: server, kind: sporadic, priority: 2, budget: 20ms, period: 50ms}
tasks:
  - {name: urgent, priority: 3, period: 200ms, offset: 41ms, wcet: 10ms}
  - {name: victim, priority: 1, period: 200ms, deadline: 100ms, wcet: 49ms}
aperiodic:
  - name: request
    server: server
    jobs: [{at: 0ms, wcet: 18ms}, {at: 40ms, wcet: 19ms}, {at: 90ms, wcet: 19ms}]
expect:
  unguaranteed: [victim]
