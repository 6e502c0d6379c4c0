format: 1
name: pendulum
scheduler: rm
protocol: ipcp
duration: 20ms
grace: 1s
seed: 1
tasks:
  - name: plant
    period: 1ms
    wcet: 20us
    body:
      - {call: move_plant, wcet: 20us, uses: [state]}
  - name: controller
    period: 5ms
    deadline: 500us
    wcet: 20us
    body:
      - {call: balance, wcet: 20us, uses: [state]}
  - name: telemetry
    period: 100ms
    wcet: 3020us
    body:
      - {call: report_tilt, wcet: 20us, uses: [state]}
      - {run: 3ms}
