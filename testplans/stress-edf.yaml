# Thirty-two tasks with prime periods at 90% load keep EDF's queue long and its order changing, also across
# the wrap of the timer.
scheduler: edf
duration: 1s
tasks:
  - {name: t11, period: 11ms, wcet: 308us}
  - {name: t13, period: 13ms, wcet: 364us}
  - {name: t17, period: 17ms, wcet: 476us}
  - {name: t19, period: 19ms, wcet: 532us}
  - {name: t23, period: 23ms, wcet: 644us}
  - {name: t29, period: 29ms, wcet: 812us}
  - {name: t31, period: 31ms, wcet: 868us}
  - {name: t37, period: 37ms, wcet: 1036us}
  - {name: t41, period: 41ms, wcet: 1148us}
  - {name: t43, period: 43ms, wcet: 1204us}
  - {name: t47, period: 47ms, wcet: 1316us}
  - {name: t53, period: 53ms, wcet: 1484us}
  - {name: t59, period: 59ms, wcet: 1652us}
  - {name: t61, period: 61ms, wcet: 1708us}
  - {name: t67, period: 67ms, wcet: 1876us}
  - {name: t71, period: 71ms, wcet: 1988us}
  - {name: t73, period: 73ms, wcet: 2044us}
  - {name: t79, period: 79ms, wcet: 2212us}
  - {name: t83, period: 83ms, wcet: 2324us}
  - {name: t89, period: 89ms, wcet: 2492us}
  - {name: t97, period: 97ms, wcet: 2716us}
  - {name: t101, period: 101ms, wcet: 2828us}
  - {name: t103, period: 103ms, wcet: 2884us}
  - {name: t107, period: 107ms, wcet: 2996us}
  - {name: t109, period: 109ms, wcet: 3052us}
  - {name: t113, period: 113ms, wcet: 3164us}
  - {name: t127, period: 127ms, wcet: 3556us}
  - {name: t131, period: 131ms, wcet: 3668us}
  - {name: t137, period: 137ms, wcet: 3836us}
  - {name: t139, period: 139ms, wcet: 3892us}
  - {name: t149, period: 149ms, wcet: 4172us}
  - {name: t151, period: 151ms, wcet: 4228us}
