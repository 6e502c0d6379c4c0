format: 1
name: virtual
board: nucleo-f446re
drivers: in_process
serial:
  baud: 921600
analyzer:
  rate: 24MHz
