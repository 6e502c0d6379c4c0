format: 1
name: fx
board: nucleo-f446re
drivers: in_process
serial:
  baud: 921600
analyzer:
  rate: 24MHz
faults:
  - {kind: end_capture, at: 23ms}
