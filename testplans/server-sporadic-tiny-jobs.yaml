# Many tiny jobs cut the budget into small parts. If each part could be exceeded a little, the total budget
# would grow. Victim must not be delayed more than by a periodic task of 3 ms every 10 ms.
scheduler: rm
duration: 600ms
servers:
  - {name: server, kind: sporadic, budget: 3ms, period: 10ms}
tasks:
  - {name: control, period: 6ms, wcet: 2ms}
  - {name: victim, period: 60ms, wcet: 15ms}
aperiodic:
  - name: packets
    server: server
    arrivals: {min_gap: 300us, mean_gap: 500us, run: {min: 100us, max: 200us}}
expect:
  unguaranteed: [victim]
