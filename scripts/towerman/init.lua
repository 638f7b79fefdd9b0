-- What `require "towerman"` gives a plant's script. All of it is public; see docs/reference/lua.md.
local circuit = require "towerman.plant.circuit"
local native = require "towerman.native"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local units = require "towerman.support.units"

local towerman = {
  version = native.version,
  plant = require("towerman.plant").new,
  scenarios = require("towerman.plant.scenario.suite").new,
  contact = circuit.contact,
  all = circuit.all,
  any = circuit.any,
  duration = units.duration,
  length = units.length,
  speed = units.speed,
  options = options.merge,
}

--- Stops with an error about the user's input.
---@param format string
function towerman.reject(format, ...)
  problem.raise(nil, problem.text("towerman.reject", format, ...))
end

--- Fails the running scenario.
---@param format string
function towerman.fail(format, ...)
  error(problem.failure(nil, problem.text("towerman.fail", format, ...)))
end

return towerman
