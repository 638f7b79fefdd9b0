-- Assertions on the whole of what the program prints.
local lu = require "luaunit"
local support = require "support"

local exactly = {}

function exactly.output(result, status, text)
  lu.assertEquals(result.text, text)
  lu.assertEquals(result.status, status)
end

-- Runs a command on plant.lua, made of `body`, with any other files beside it.
function exactly.on_plant(body, command, input, files)
  files = files or {}
  files["plant.lua"] = support.plant(body)
  return support.towerman(support.folder(files), command .. " plant.lua", input)
end

-- Pipes `lines` to a plant. They must all pass, and print `text`.
function exactly.session(body, lines, text)
  exactly.output(exactly.on_plant(body, "run", lines), 0, text or "")
end

-- The result must be bad input with this first line, then the line quoted and a caret at the column named.
function exactly.error(result, first_line)
  local first, quoted, caret = result.err:match "^([^\n]*)\n?([^\n]*)\n?([^\n]*)"
  lu.assertEquals(first, first_line)
  lu.assertEquals(result.status, 2)
  lu.assertStrMatches(caret, "  %s*%^")
  if #quoted < 120 then
    lu.assertEquals(#caret - 2, tonumber(first:match ":%d+:(%d+): "))
  end
end

-- Each case is a plant's body, and the first line of its error after "plant.lua:".
function exactly.refusals(cases, flags)
  for _, case in ipairs(cases) do
    exactly.error(exactly.on_plant(case[1], "check " .. (flags or "")), "plant.lua:" .. case[2])
  end
end

return exactly
