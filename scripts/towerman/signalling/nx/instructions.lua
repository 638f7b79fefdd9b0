-- How an NX panel is worked.
local Routing = require "towerman.track.routing"
local list = require "towerman.support.list"

--- The ports that a finger from a signal could reach.
---@param signal LayoutSignal
---@return table<Port, true>
local function within_reach(signal)
  local ports, seen = { signal.port }, { [signal.port] = true }
  for _, port in ipairs(ports) do
    for _, way in ipairs(port.ways) do
      local beyond = Routing.beyond(way)
      if beyond and not seen[beyond] then
        seen[beyond], ports[#ports + 1] = true, beyond
      end
    end
  end
  return seen
end

---@param nx NX
return function(nx)
  local plant, reach = nx.plant, list.on_demand(within_reach)
  --- Where another path could join a route, test keys must choose between them.
  local function has_choice(route)
    return list.filter(route.ways, function(way)
      return list.filter(way.to.ways, function(back)
        return back.back ~= way and reach[route.post.port.signal][back.to]
      end)[1]
    end)[1] ~= nil
  end
  plant:instructions {
    route = function(route)
      return plant:find("knob", route.signal) and {
        ask = { "push " .. route.signal, "exit " .. route.exit },
        cancel = "pull " .. route.signal,
        sets_switches = not has_choice(route),
      }
    end,
    switch = function(name, position)
      return plant:find("key", name) and { ask = ("key %s %s"):format(name, position), cancel = ("key %s center"):format(name) }
    end,
  }
end
