-- Scenarios written in Lua, in a file named *.scn.lua, for when they need loops.
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"

---@alias ScenarioBody fun(run: fun(format: string, ...: any), plant: Plant)

---@class Suite
---@field plant string
---@field rules string|false what each scenario starts by asking for
---@field place Place
---@field scenarios {title: string, body: ScenarioBody, place: Place}[]
local Suite = {}
Suite.__index = Suite

local suite = { Suite = Suite }

---@param plant string a file beside this one, or a bundled plant's name
---@param given? {rules: string?}
---@return Suite
function suite.new(plant, given)
  if type(plant) ~= "string" then
    problem.raise(nil, 'name the plant: require("towerman").scenarios "plant.lua"')
  end
  local rules = options.merge(given, { rules = false }, "scenarios").rules
  if rules and rules ~= "all" and rules ~= "on" and rules ~= "off" then
    problem.raise(nil, 'rules is "all", "on" or "off", not %s', tostring(rules))
  end
  return setmetatable({ plant = plant, rules = rules, place = source.user_place(), scenarios = {} }, Suite)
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
