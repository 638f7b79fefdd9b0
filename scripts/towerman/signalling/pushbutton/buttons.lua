-- Push buttons that stay down for as long as they are held, some of them under a seal.
local buttons = {}

---@param plant Plant
local function add_verbs(plant)
  local function does(action)
    return function(button)
      plant:command("work pushbutton %s %s", button.name, action)
    end
  end
  plant:verb("hold down <pushbutton>", does "hold", "press a button, and keep it down")
  plant:verb("let go <pushbutton>", does "release", "let a button up")
  plant:verb("break seal <pushbutton>", does "unseal", "break the seal on an emergency button")
end

--- Gives the button's contact, the input NAME.PB.
---@param plant Plant
---@param name string
---@param given {label: string, sealed: boolean?, at: table?}
---@return CircuitNode
function buttons.add(plant, name, given)
  if not plant:list("pushbutton")[1] then
    add_verbs(plant)
  end
  local PB = plant:input(name .. ".PB", { layer = "selection" })
  local broken = given.sealed and plant:input(name .. ".unsealed", { layer = "selection", output = true })
  plant:register("pushbutton", {
    kind = "pushbutton", name = name, label = given.label, at = given.at,
    actions = { "release", "hold", broken and "unseal" or nil },
    inputs = { PB[1], broken and broken[1] or nil },
    position = function()
      return plant:get(PB) and "hold" or "release"
    end,
    act = function(action)
      if action == "unseal" then
        plant:set(broken[1], true)
      elseif action == "hold" and broken and not plant:get(broken) then
        return "it is sealed"
      else
        plant:set(PB[1], action == "hold")
      end
    end,
  })
  return PB
end

return buttons
