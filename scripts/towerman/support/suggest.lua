-- "Did you mean": the known name nearest to a mistyped one.

local MOST_COMPARED = 50000 -- keeps the error quick in a huge plant
local LONGEST = 64

--- Edit distance, with a swap of neighbours counted as one edit.
---@param a integer[]
---@param b integer[]
---@param enough integer gives up at this distance
---@return integer
local function distance(a, b, enough)
  local older, previous = {}, {}
  for j = 0, #b do
    previous[j] = j
  end
  for i = 1, #a do
    local row, least = { [0] = i }, i
    for j = 1, #b do
      local cost = math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i] == b[j] and 0 or 1))
      if a[i] == b[j - 1] and a[i - 1] == b[j] then
        cost = math.min(cost, older[j - 2] + 1)
      end
      row[j], least = cost, math.min(least, cost)
    end
    if least >= enough then
      return enough
    end
    older, previous = previous, row
  end
  return previous[#b]
end

---@param word string
---@param known string[]
---@return string hint "; did you mean X?", or "" if nothing is near
return function(word, known)
  if #word > LONGEST then
    return ""
  end
  local wanted = { word:lower():byte(1, -1) }
  local nearest, least, compared = nil, math.min(#word - 1, #word // 3 + 1) + 1, 0
  for _, name in ipairs(known) do
    if math.abs(#name - #word) < least and compared < MOST_COMPARED then
      compared = compared + 1
      local apart = distance(wanted, { name:lower():byte(1, -1) }, least)
      if apart < least then
        nearest, least = name, apart
      end
    end
  end
  return nearest and ("; did you mean %s?"):format(nearest) or ""
end
