# Each `call` runs a function of pendulum.c. Its measured time is held to the wcet declared here.
scheduler: rm
protocol: ipcp
duration: 1.5s
strict: true
tasks:
  - name: plant
    period: 1ms
    body: [{call: move_plant, wcet: 20us, uses: [state]}]
  - name: controller
    period: 5ms
    deadline: 500us
    body: [{call: balance, wcet: 20us, uses: [state]}]
  - name: telemetry
    period: 100ms
    body: [{call: report_tilt, wcet: 20us, uses: [state]}, {run: 3ms}]
