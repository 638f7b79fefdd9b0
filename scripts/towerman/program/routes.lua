-- towerman routes
local json = require "dkjson"
local list = require "towerman.support.list"
local session = require "towerman.program.session"

local COLUMNS = { "route", "from", "to", "via", "switches", "circuits", "conflicts" }

--- "1-3 7"
---@param numbers integer[]
---@return string
local function ranges(numbers)
  local parts, first = {}, nil
  for index, number in ipairs(numbers) do
    first = first or number
    if numbers[index + 1] ~= number + 1 then
      parts[#parts + 1], first = first == number and number or first .. "-" .. number, nil
    end
  end
  return table.concat(parts, " ")
end

---@param found Route[]
---@param conflicts fun(numbers: integer[]): string
---@return string[][] with the headings first
local function rows(found, conflicts)
  return list.extend({ COLUMNS }, list.map(found, function(route)
    local switches = list.map(route.switches, function(switch)
      return switch.name .. (switch.position == "normal" and ":N" or ":R")
    end)
    return {
      tostring(route.number), route.from, route.to, table.concat(route.via, " "), table.concat(switches, " "),
      table.concat(route.circuits, " "), conflicts(route.conflicts),
    }
  end))
end

local writers = {}

function writers.text(control)
  local lines, widths = rows(control.routes, ranges), {}
  for _, row in ipairs(lines) do
    for column, cell in ipairs(row) do
      widths[column] = math.max(widths[column] or 0, math.min(#cell, 60))
    end
  end
  for _, row in ipairs(lines) do
    local cells = {}
    for column, cell in ipairs(row) do
      cells[column] = cell .. (" "):rep(widths[column] - #cell)
    end
    print((table.concat(cells, "  "):gsub(" +$", "")))
  end
  print(list.count(#control.routes, "route") .. (control.complete and "" or " of too many to list"))
end

-- Names hold only letters, digits, "_" and ".", so no cell needs quotes or can start a formula.
function writers.csv(control)
  for _, row in ipairs(rows(control.routes, function(numbers)
    return table.concat(numbers, " ")
  end)) do
    print(table.concat(row, ","))
  end
end

function writers.json(control)
  local keyorder = { "plant", "complete", "routes", "number", "name", "position", table.unpack(COLUMNS) }
  print(json.encode(control, { keyorder = keyorder }))
end

---@type Command
return {
  summary = "Print the control table.",
  declare = function(command)
    command:description "Print every route in a layout, with its switches, its circuits, and its conflicts among those listed."
    command:argument("plant", "A plant's file, folder or name."):argname "PLANT"
    command:option("--from", "Only routes from this signal."):argname "SIGNAL"
    command:option("--to", "Only routes to this signal or end of track."):argname "EXIT"
    command:flag("--direct", "Only routes that end at the next signal.")
    command:option("-f --format", "How to print it.", "text"):choices { "text", "csv", "json" }
    command:option("--limit", "The most routes to list.", "1000"):argname "N":convert(session.number(1, 100000, true))
  end,
  run = function(arguments)
    local sandbox <close> = session.open(arguments, function(_, text)
      io.stderr:write(text)
    end)
    local wanted = { from = arguments.from, to = arguments.to, direct = arguments.direct, limit = arguments.limit }
    local control = session.must(sandbox:call("ask", "track.control_table", "table", wanted))
    writers[arguments.format](control)
    if not control.complete then
      io.stdout:flush()
      io.stderr:write("towerman: there are too many paths to list them all; narrow them with --from, --to or --direct,",
        " or raise --limit\n")
    end
    return session.GOOD
  end,
}
