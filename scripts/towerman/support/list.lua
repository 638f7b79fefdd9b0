-- Small helpers for lists. Nothing here depends on the order of `pairs`.
local list = {}

---@generic T
---@param a T
---@param b T
---@return boolean
local function ascending(a, b)
  return a < b
end

--- A stable merge sort, in place. Lua's own sort picks pivots by the clock, and cannot be interrupted.
---@generic T
---@param items T[]
---@param before? fun(a: T, b: T): boolean
---@return T[]
function list.sort(items, before)
  before = before or ascending
  local count, from, to, width = #items, items, {}, 1
  while width < count do
    for first = 1, count, 2 * width do
      local middle, past = math.min(first + width, count + 1), math.min(first + 2 * width, count + 1)
      local left, right = first, middle
      for index = first, past - 1 do
        if left < middle and (right >= past or not before(from[right], from[left])) then
          to[index], left = from[left], left + 1
        else
          to[index], right = from[right], right + 1
        end
      end
    end
    from, to, width = to, from, width * 2
  end
  return from == items and items or table.move(from, 1, count, 1, items)
end

---@generic K
---@param map table<K, any>
---@param before? fun(a: K, b: K): boolean
---@return K[] keys sorted
function list.keys(map, before)
  local keys = {}
  for key in next, map do
    keys[#keys + 1] = key
  end
  return list.sort(keys, before)
end

--- Items for which `convert` returns nil are left out.
---@generic T, U
---@param items T[]
---@param convert fun(item: T): U?
---@return U[]
function list.map(items, convert)
  local results = {}
  for _, item in ipairs(items) do
    results[#results + 1] = convert(item)
  end
  return results
end

---@generic T
---@param items T[]
---@param wanted fun(item: T): any
---@return T[]
function list.filter(items, wanted)
  local kept = {}
  for _, item in ipairs(items) do
    if wanted(item) and item then
      kept[#kept + 1] = item
    end
  end
  return kept
end

--- Appends to the list that `map` holds under `key`, starting it if need be.
---@generic K, V
---@param map table<K, V[]>
---@param key K
---@param value V
function list.add(map, key, value)
  local items = map[key] or {}
  map[key], items[#items + 1] = items, value
end

---@generic T
---@param items T[]
---@param more T[]
---@return T[] items
function list.extend(items, more)
  return table.move(more, 1, #more, #items + 1, items)
end

---@generic T
---@param items T[]
---@return T[] a new list
function list.reversed(items)
  local results = {}
  for index = #items, 1, -1 do
    results[#results + 1] = items[index]
  end
  return results
end

---@generic T
---@param items T[]
---@return table<T, true>
function list.set(items)
  local set = {}
  for _, item in ipairs(items) do
    set[item] = true
  end
  return set
end

---@generic T
---@param items T[]
---@return T[] items each once, in the order first met
function list.unique(items)
  local seen = {}
  return list.filter(items, function(item)
    local new = not seen[item]
    seen[item] = true
    return new
  end)
end

---@param items {name: string}[]
---@return string[]
function list.names(items)
  return list.map(items, function(item)
    return item.name
  end)
end

--- "a", "a or b", "a, b or c".
---@param words string[]
---@param conjunction string
---@return string
function list.phrase(words, conjunction)
  if #words < 2 then
    return words[1] or ""
  end
  return ("%s %s %s"):format(table.concat(words, ", ", 1, #words - 1), conjunction, words[#words])
end

--- "1 relay", "2 relays".
---@param count integer
---@param noun string
---@return string
function list.count(count, noun)
  return ("%d %s%s"):format(count, noun, count == 1 and "" or noun:find "[sh]$" and "es" or "s")
end

--- A table that works out each entry when it is first wanted.
---@generic K, V
---@param make fun(key: K): V
---@return table<K, V>
function list.on_demand(make)
  return setmetatable({}, {
    __index = function(made, key)
      made[key] = make(key)
      return made[key]
    end,
  })
end

return list
