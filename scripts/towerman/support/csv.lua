-- Tables as spreadsheets save them: with commas, semicolons or tabs between the cells, and quotes round some.
local lexical = require "towerman.support.lexical"
local list = require "towerman.support.list"
local lpeg = require "lpeg"

local C, Cp, Cs, Ct, P, S = lpeg.C, lpeg.Cp, lpeg.Cs, lpeg.Ct, lpeg.P, lpeg.S

local csv = {}

---@alias Cell {text: string, place: Place}

local rows_with = list.on_demand(function(separator)
  local blank = (S " \t\r" - separator) ^ 0
  local quoted = '"' * Cs((P '""' / '"' + (1 - P '"')) ^ 0) * ('"' + lexical.expected "a closing quote") * blank
  local cell = blank * Ct(Cp() * (quoted + C((1 - S "\n" - separator) ^ 0)))
  local row = Ct(cell * (separator * cell) ^ 0)
  return Ct(row * ("\n" * row) ^ 0) * (-P(1) + lexical.expected "the end of the cell")
end)

--- The rows that are not blank. The first line shows what separates the cells, or says so as Excel does: sep=;
---@param origin Origin
---@return Cell[][]
function csv.rows(origin)
  local stated, start = origin.text:match '^"?[Ss][Ee][Pp]=([,;\t|])"?\n()'
  local separator = stated or origin.text:match "^%s*[^\n]-([,;\t])" or ","
  return list.map(lexical.match(rows_with[separator], origin, start), function(row)
    local is_blank = true
    local cells = list.map(row, function(cell)
      local text = cell[2]:find "%S" and cell[2]:match "%S.*":match ".*%S" or ""
      is_blank = is_blank and text == ""
      return { text = text, place = origin:place(cell[1]) }
    end)
    return not is_blank and cells or nil
  end)
end

return csv
