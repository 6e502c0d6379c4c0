# Skip-over, Red Tasks Only: every second camera job and every third radar job is dropped, and all the rest
# meet their deadlines.
scheduler: edf
skip_policy: red_tasks_only
duration: 480ms
tasks:
  - {name: control, period: 10ms, wcet: 3ms}
  - {name: camera, period: 20ms, wcet: 9ms, skip: 2}
  - {name: radar, period: 40ms, wcet: 14ms, skip: 3}
