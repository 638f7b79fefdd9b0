-- Scenarios written in Lua, in a file named *.scn.lua, for when they need loops.
local list = require "towerman.support.list"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"

---@alias ScenarioBody fun(run: fun(format: string, ...: any), plant: Plant)

---@class Suite
---@field plant string
---@field place Place
---@field scenarios {title: string, body: ScenarioBody, place: Place}[]
local Suite = {}
Suite.__index = Suite

local suite = { Suite = Suite }

---@param plant string a file beside this one, or a bundled plant's name
---@return Suite
function suite.new(plant)
  if type(plant) ~= "string" then
    problem.raise(nil, 'name the plant: require("towerman").scenarios "plant.lua"')
  end
  return setmetatable({ plant = plant, place = source.user_place(), scenarios = {} }, Suite)
end

---@param title string
---@param body ScenarioBody
function Suite:scenario(title, body)
  if type(title) ~= "string" or type(body) ~= "function" then
    problem.raise(nil, 'write suite:scenario("title", function(run, plant) ... end)')
  end
  list.add(self, "scenarios", { title = title, body = body, place = source.user_place() })
end

return suite
