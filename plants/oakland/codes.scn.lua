-- The speed code in every circuit.
return require "bundled:san-francisco/code_trials"(require("towerman").scenarios("plant.lua", { rules = "all" }))
