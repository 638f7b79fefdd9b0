-- Where each input, track and relay was defined. A place is packed into one integer, to keep huge plants small.
local kernel = require "towerman.kernel"
local source = require "towerman.support.source"

local places = {}

---@param plant Plant
---@param file string
---@param line integer?
---@param column integer?
---@return integer
function places.pack_line(plant, file, line, column)
  local files = plant.files
  if not files[file] then
    files[#files + 1], files[file] = file, #files + 1
  end
  return files[file] << 48 | (line or 0) << 20 | (column and column < 1 << 20 and column or 0)
end

---@param plant Plant
---@param packed integer
---@return Place
function places.unpack(plant, packed)
  local line, column = packed >> 20 & (1 << 28) - 1, packed & (1 << 20) - 1
  return { file = plant.files[packed >> 48], line = line > 0 and line or nil, column = column > 0 and column or nil }
end

---@param plant Plant
---@param place Place
---@return integer
function places.pack(plant, place)
  return places.pack_line(plant, place.file, place.line, place.column)
end

--- The file and line that made it.
---@param plant Plant
---@param id integer
---@return Place
function places.place_of(plant, id)
  return places.unpack(plant, plant.places[id])
end

---@param plant Plant
---@param packed integer
---@return boolean
function places.is_users_line(plant, packed)
  return source.line_start(plant.files[packed >> 48], 1) ~= nil
end

--- Whether the user wrote it, and not the library.
---@param plant Plant
---@param id integer
---@return boolean
function places.is_users(plant, id)
  return places.is_users_line(plant, plant.places[id])
end

--- For a library function that makes relays for others: names the line that really made one.
---@param plant Plant
---@param name string
---@param place Place
function places.credit(plant, name, place)
  plant.places[kernel.find(name)] = places.pack(plant, place)
end

--- Narrows a statement's place to the first use of `name` in or after it.
---@param place Place
---@param name string
---@return Place
function places.place_of_use(place, name)
  local pattern = "%f[%w_.]" .. name:sub(1, 1000):lower():gsub("%p", "%%%0") .. "%f[^%w_.]"
  for line = place.line or 1, place.line and place.line + 30 or 0 do
    local text = (source.line(place.file, line) or ""):gsub("#.*", ""):lower()
    text = text:gsub("^%s*never%f[^%w_.][^:]*:", function(title)
      return (" "):rep(#title)
    end)
    local column = text:find(pattern, line == place.line and place.column or 1)
    if column then
      return { file = place.file, line = line, column = column }
    end
  end
  return place
end

return places
