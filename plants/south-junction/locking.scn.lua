-- The locking of every route at South Junction, against a control table that is written out here.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

require "bundled:north-junction/locking_trials"(suite, {
  approach = {
    ["1411"] = "11PAT1 11PAT2", ["1414P"] = "14PAT1 14PAT2", ["1412F"] = "12FAT",
    ["15B"] = "15BAT", ["16B"] = "16BAT", ["18B"] = "18BAT",
  },
  routes = {
    { "1411", "21N 24N", "21T 23T 24T2 24T1 16BAT" },
    { "1411", "21N 24R", "21T 23T 24T2 24T1 12FAT" },
    { "1411", "21R", "21T 18BAT" },
    { "18B", "21R", "21T 11PAT1 11PAT2" },
    { "1414P", "", "22T1 22T2 15BAT" },
    { "1412F", "23N", "24T1 24T2 23T 22T2 15BAT" },
    { "1412F", "23R 21N", "24T1 24T2 23T 21T 11PAT1 11PAT2" },
    { "16B", "23N", "24T1 24T2 23T 22T2 15BAT" },
    { "16B", "23R 21N", "24T1 24T2 23T 21T 11PAT1 11PAT2" },
    { "15B", "22N 24N", "22T2 23T 24T2 24T1 16BAT" },
    { "15B", "22N 24R", "22T2 23T 24T2 24T1 12FAT" },
    { "15B", "22R", "22T2 22T1 14PAT1 14PAT2" },
  },
  converging = {
    { "24T1 24T2 23T", "23N", "22T2" },
    { "24T1 24T2 23T", "23R", "21T" },
    { "22T1", "", "22T2" },
    { "22T2", "22N", "23T" },
    { "21T", "21N", "23T" },
  },
  joints = {
    ["14PAT2"] = "sb", ["14PAT1"] = "sb sc", ["22T1"] = "sc sd", ["22T2"] = "sd se sf", ["15BAT"] = "se", ["16BAT"] = "sg",
    ["12FAT"] = "sj", ["24T1"] = "sg sj sk", ["24T2"] = "sk sl", ["23T"] = "sl sf sx", ["11PAT2"] = "sm", ["11PAT1"] = "sm sn",
    ["21T"] = "sn sx so", ["18BAT"] = "so",
  },
})

return suite
