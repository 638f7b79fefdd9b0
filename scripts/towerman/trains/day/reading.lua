-- Turns a day's timetable into services: one for each train that enters, with those that it goes on to form.
local clock = require "towerman.support.clock"
local list = require "towerman.support.list"
local options = require "towerman.support.options"
local problem = require "towerman.support.problem"
local suggest = require "towerman.support.suggest"
local timetable = require "towerman.trains.timetable"
local units = require "towerman.support.units"

local ROW = { false, platform = false, arrive = false, depart = false, dwell = false }
local BUILD = { "length", "speed", "accel", "brake", "class" }
local TRAIN = { forms = false, length = false, speed = false, accel = false, brake = false, class = false }
local DWELL, TURNROUND = "30s", "1min"

---@class Reader
---@field trains Trains
---@field places table<table, table<string|integer, Place>> in a file, by train or row and then by field
---@field named table<string, table> by name in lower case
---@field latest integer the last time read for this train
local Reader = {}
Reader.__index = Reader

--- Runs a check, and blames a cell of the file if it fails.
---@param owner table
---@param field string|integer
---@param check function
---@return any ...
function Reader:at(owner, field, check, ...)
  local results = table.pack(pcall(check, ...))
  if results[1] then
    return table.unpack(results, 2, results.n)
  elseif problem.is(results[2]) and self.places[owner] then
    results[2].place = self.places[owner][field] or self.places[owner][1]
  end
  error(results[2], 0)
end

---@param owner table
---@param field string|integer
---@param format string
function Reader:refuse(owner, field, format, ...)
  self:at(owner, field, problem.raise, nil, format, ...)
end

--- A time that is hours before the last one is in the next day.
---@param row table
---@param field string
---@return integer?
function Reader:time(row, field)
  local time = row[field] and self:at(row, field, clock.read, row[field])
  while time and time < self.latest - clock.DAY // 2 do
    time = time + clock.DAY
  end
  if time and time < self.latest then
    self:refuse(row, field, "%s comes before %s, which is the time before it", clock.text(time), clock.text(self.latest))
  end
  self.latest = time or self.latest
  return time
end

---@param row table
---@return boolean
function Reader:is_end_of_track(row)
  local name = tostring(row[1]):lower()
  return self.trains.layout:find("joint", name) ~= nil and not list.filter(self.trains.layout.pieces, function(piece)
    return tostring(piece.attributes.place):lower() == name
  end)[1]
end

---@param train any
function Reader:check(train)
  if type(train) ~= "table" or type(train[1]) ~= "string" then
    problem.raise(nil, 'write each train as { "1A01", { "west", depart = "06:00" }, { "Town", arrive = "06:05" } }')
  elseif self.named[train[1]:lower()] or not train[3] then
    self:refuse(train, 1, train[3] and "train %s is in the timetable twice" or "train %s needs two places or more", train[1])
  end
  local fields = {}
  for key, value in next, train do
    fields[key] = type(key) == "string" and value or nil
  end
  options.check(fields, TRAIN, "train " .. train[1])
  for _, field in ipairs(BUILD) do
    self:at(train, field, self.trains.read_build, { [field] = train[field] })
  end
  for index = 2, #train do
    options.merge(train[index], ROW, "a place of train " .. train[1])
  end
  self.named[train[1]:lower()] = train
end

--- Adds a train's rows to a service, and then those of the train that it forms.
---@param service table as trains:service takes it
---@param train table
---@param start integer
---@param formed table<table, string> gains the name that each call gives the train
function Reader:add_rows(service, train, start, formed)
  local function since_start(row, field)
    local time = self:time(row, field)
    return time and time - start
  end
  for index = 3, #train do
    local row, is_last = train[index], index == #train
    if is_last and not train.forms and self:is_end_of_track(row) then
      service.to = self:at(row, 1, self.trains.end_of_track, self.trains, row[1]).name
      service.arrive = since_start(row, "arrive") or since_start(row, "depart")
      return
    end
    self:at(row, 1, timetable.platforms, self.trains, row[1])
    self:at(row, "platform", timetable.platforms, self.trains, row[1], row.platform)
    list.add(service, "calls", {
      place = row[1], platform = row.platform, arrive = since_start(row, "arrive"), depart = since_start(row, "depart"),
      dwell = self:at(row, "dwell", units.duration, row.dwell or is_last and TURNROUND or DWELL),
      ends = is_last and not train.forms,
    })
  end
  local following, call = train.forms and self.named[train.forms:lower()], service.calls[#service.calls]
  if following then
    local first = following[2]
    if tostring(first[1]):lower() ~= tostring(call.place):lower() then
      self:refuse(first, 1, "train %s is formed by %s, so it must start at %s", following[1], train[1], call.place)
    end
    self:at(first, "platform", timetable.platforms, self.trains, first[1], first.platform)
    call.depart, call.platform, formed[call] = since_start(first, "depart"), call.platform or first.platform, following[1]
    self:add_rows(service, following, start, formed)
  end
end

--- Which train forms each, having checked that none is formed twice.
---@param given table[]
---@return table<table, table>
function Reader:formers(given)
  local formers = {}
  for _, train in ipairs(given) do
    local following = train.forms and self.named[tostring(train.forms):lower()]
    if train.forms and not following then
      self:refuse(train, "forms", "there is no train %s in the timetable%s", tostring(train.forms),
        suggest(tostring(train.forms), list.map(given, function(other)
          return other[1]
        end)))
    elseif formers[following or false] then
      self:refuse(train, "forms", "train %s is formed by %s already", following[1], formers[following][1])
    end
    formers[following or false] = following and train
  end
  for _, train in ipairs(given) do
    local former = formers[train]
    for _ = 1, #given do
      former = former ~= train and formers[former or false] or former
    end
    if former == train then
      self:refuse(train, "forms", "train %s is formed by trains that it forms itself", train[1])
    end
  end
  return formers
end

--- Declares the services, and gives the time of day at which each starts.
---@param trains Trains
---@param given table[]
---@param places table<table, table<string|integer, Place>>
---@return {name: string, start: integer}[]
return function(trains, given, places)
  local reader = setmetatable({ trains = trains, places = places, named = {} }, Reader)
  for _, train in ipairs(given) do
    reader:check(train)
  end
  local formers = reader:formers(given)
  return list.map(given, function(train)
    local first, service, formed = train[2], { routes = "automatic", calls = {} }, {}
    if formers[train] then
      return nil
    elseif not (reader:is_end_of_track(first) and (first.depart or first.arrive)) then
      reader:refuse(first, 1, "train %s must start at an end of track, with a time, unless another train forms it", train[1])
    end
    reader.latest = 0
    local start = reader:time(first, first.depart and "depart" or "arrive")
    service.at = reader:at(first, 1, trains.end_of_track, trains, first[1]).name
    for _, field in ipairs(BUILD) do
      service[field] = train[field]
    end
    reader:add_rows(service, train, start, formed)
    reader:at(train, 1, trains.service, trains, train[1], service)
    for index, call in ipairs(trains.plant:find("service", train[1]).calls) do
      call.forms = formed[service.calls[index]]
    end
    return { name = train[1], start = start }
  end)
end
