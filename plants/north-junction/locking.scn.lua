-- The locking of every route at North Junction, against a control table that is written out here.
local suite = require("towerman").scenarios("plant.lua", { rules = "all" })

local APPROACH = {
  ["1403"] = "3PAT1 3PAT2", ["1406P"] = "6PAT1 6PAT2 8AT1", ["1404F"] = "4FAT", ["5B"] = "5BAT", ["7B"] = "7BAT", ["9B"] = "9BAT",
}

-- The signal, its switches and its circuits.
local ROUTES = {
  { "1403", "1N", "1T 7BAT" },
  { "1403", "1R 4N", "1T 3T1 4T2A 4T2B 4T1 9BAT" },
  { "1403", "1R 4R 14N", "1T 3T1 4T2A 4T2B 4T1 6PAT1 6PAT2 8AT1 8AT2" },
  { "7B", "1N", "1T 3PAT1 3PAT2" },
  { "9B", "3N", "4T1 4T2B 4T2A 3T1 2T2 5BAT" },
  { "9B", "3R 1R", "4T1 4T2B 4T2A 3T1 1T 3PAT1 3PAT2" },
  { "1406P", "3N", "4T1 4T2B 4T2A 3T1 2T2 5BAT" },
  { "1406P", "3R 1R", "4T1 4T2B 4T2A 3T1 1T 3PAT1 3PAT2" },
  { "1404F", "", "2T1 2T2 5BAT" },
  { "5B", "2N 4N", "2T2 3T1 4T2A 4T2B 4T1 9BAT" },
  { "5B", "2N 4R 14N", "2T2 3T1 4T2A 4T2B 4T1 6PAT1 6PAT2 8AT1 8AT2" },
  { "5B", "2R", "2T2 2T1 4FAT" },
}

-- An unsignalled train in these circuits, with this switch so, is heading for that circuit.
local CONVERGING = {
  { "4T1 4T2B 4T2A 3T1", "3N", "2T2" },
  { "4T1 4T2B 4T2A 3T1", "3R", "1T" },
  { "2T1", "", "2T2" },
  { "2T2", "2N", "3T1" },
  { "1T", "1R", "3T1" },
}

-- The joints at which routes enter each circuit, which name its sticks.
local JOINTS = {
  ["3PAT2"] = "a", ["3PAT1"] = "a b", ["1T"] = "b c x", ["7BAT"] = "c", ["9BAT"] = "e", ["8AT2"] = "h", ["8AT1"] = "h i",
  ["6PAT2"] = "i l", ["6PAT1"] = "l m", ["4T1"] = "m e n", ["4T2B"] = "n o", ["4T2A"] = "o p", ["3T1"] = "p q x",
  ["4FAT"] = "s", ["2T1"] = "s t", ["2T2"] = "t q u", ["5BAT"] = "u",
}

require "locking_trials"(suite,
  { approach = APPROACH, for_approach = "14N", routes = ROUTES, converging = CONVERGING, joints = JOINTS })

return suite
