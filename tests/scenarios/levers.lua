-- A control style of the plant's own, with a call-on, another railroad's aspects, and conditions of its own.
local plant = require("towerman").plant "Levers"

plant:layout [[
  track  AT west - a
  switch 1  a - b / c in 1T
  track  BT b - d
  track  CT c - branch
  track  DT d - east

  signal 2R at a into 1T
  signal 4R at d into DT
]]

local vital = plant:use("vital", {
  aspects = {
    { "lunar", call_on = true },
    { "diverging", route = "diverging", speed = "15mph" },
    { "clear", next = "proceed" },
    { "approach" },
    stop = "danger",
  },
})

plant:lever("1", { normal = "1N", reverse = "1R" })
plant:lever("2", { right = "2RL" })
plant:lever("4", { right = "4RL" })
plant:circuits [[
  input 2COB                      # the call-on button
  input fence initially up        # a slide fence
  input keyed initially up        # the switch's key is in its lock
]]

vital:call("1", "normal", "1N")
vital:call("1", "reverse", "1R")
vital:request("2R", "2RL")
vital:request("4R", "4RL")
vital:call_on("2R", "2COB")
plant:restrict("2RHR", "fence")
plant:restrict("1LR", "keyed")

return plant
