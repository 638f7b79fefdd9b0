-- Reads a timetable from a CSV file, which has a row for each place that each train comes to.
local csv = require "towerman.support.csv"
local list = require "towerman.support.list"
local path = require "towerman.support.path"
local problem = require "towerman.support.problem"
local source = require "towerman.support.source"
local suggest = require "towerman.support.suggest"

local OF_A_ROW = list.set { "place", "platform", "arrive", "depart", "dwell" }
local OF_A_TRAIN = list.set { "forms", "length", "speed", "accel", "brake", "class" }
local COLUMNS = list.extend(list.extend({ "train", "notes" }, list.keys(OF_A_ROW)), list.keys(OF_A_TRAIN))

---@param name string
---@return Origin
local function open(name)
  if not path.ends_with(name, ".csv") or name:find "^/" or ("/" .. name):find "[/\\]%.%.[/\\]" then
    problem.raise(nil, "a timetable is a .csv file in or under the script's folder, and %s is not", name)
  end
  local file = path.beside((source.user_place() or source.caller(3)).file, name)
  local text, reason = source.read(file)
  return source.origin(text or problem.raise(nil, "cannot read the timetable %s: %s", file, reason), { file = file }, true)
end

--- Takes out the row that names the columns, and any title above it.
---@param rows Cell[][]
---@return Cell[]?
local function take_heading(rows)
  for index, row in ipairs(rows) do
    local names = list.set(list.map(row, function(cell)
      return cell.text:lower()
    end))
    if names.train and names.place then
      table.move(rows, index + 1, #rows + index, 1)
      return row
    end
  end
  return table.remove(rows, 1)
end

---@param heading Cell[]
---@return string[]
local function read_heading(heading)
  local seen = {}
  local columns = list.map(heading, function(cell)
    local name = cell.text:lower():gsub("^notes.*", "notes")
    if name ~= "" and not list.set(COLUMNS)[name] then
      problem.raise(cell.place, "a timetable has no column '%s'%s (the name of a column of your own starts with 'notes')",
        cell.text, suggest(name, COLUMNS))
    elseif name ~= "" and name ~= "notes" and seen[name] then
      problem.raise(cell.place, "there are two columns called %s", cell.text)
    end
    seen[name] = true
    return name
  end)
  if not (seen.train and seen.place) then
    problem.raise(heading[1].place, "a row must name the columns, with at least train and place")
  end
  return columns
end

--- Gives the trains as trains:timetable takes them, with the place in the file of each row and cell.
---@param name string
---@return table[]
---@return table<table, table<string, Place>> places by train or row, and then by field
return function(name)
  local origin = open(name)
  local rows, trains, places = csv.rows(origin), {}, {}
  local columns = read_heading(take_heading(rows) or problem.raise(origin:place(1), "this timetable is empty"))
  for _, cells in ipairs(rows) do
    local given, at = {}, { [1] = cells[1].place }
    for index, cell in ipairs(cells) do
      if cell.text ~= "" then
        local column = (columns[index] or "") ~= "" and columns[index] or problem.raise(cell.place, "this column has no name")
        given[column], at[column] = cell.text, cell.place
      end
    end
    local train = trains[#trains]
    if given.train and not (train and train[1] == given.train) then
      train = { given.train }
      trains[#trains + 1], places[train] = train, { [1] = at.train }
    elseif not train or not given.place then
      problem.raise(at[1], "this row needs its %s", train and "place" or "train")
    end
    local row = { given.place or problem.raise(at[1], "this row needs its place") }
    train[#train + 1], places[row], at[1] = row, at, at.place
    for _, column in ipairs(columns) do
      if OF_A_TRAIN[column] and given[column] and (train[column] or given[column]) ~= given[column] then
        problem.raise(at[column], "train %s already has %s %s", train[1], column, train[column])
      elseif OF_A_TRAIN[column] and given[column] then
        train[column], places[train][column] = given[column], at[column]
      elseif OF_A_ROW[column] and column ~= "place" then
        row[column] = given[column]
      end
    end
  end
  return trains, places
end
