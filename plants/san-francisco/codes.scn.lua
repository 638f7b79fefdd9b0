-- The speed code in every circuit.
return require "code_trials"(require("towerman").scenarios("plant.lua", { rules = "all" }))
