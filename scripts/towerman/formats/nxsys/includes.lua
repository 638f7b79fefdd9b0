-- Finds the files that INCLUDE names. Errors quote their text, so a stranger's plant may name only other .trk files.
local path = require "towerman.support.path"
local source = require "towerman.support.source"
local syntax = require "towerman.formats.nxsys.syntax"

local includes = {}

--- One spelling for the many paths to a file, as far as the text shows.
---@param file string
---@return string
function includes.identity(file)
  local parts = {}
  for part in file:gmatch "[^/]+" do
    if part == ".." and parts[1] and parts[#parts] ~= ".." then
      parts[#parts] = nil
    elseif part ~= "." then
      parts[#parts + 1] = part
    end
  end
  return file:match "^/?" .. table.concat(parts, "/")
end

--- These plants come from systems that part folders by backslashes, and ignore letter case.
---@param form Form
---@return string file one that can be read
function includes.find(form)
  local items = syntax.items(form)
  items:take("string", "a file's name in quotes")
  items:finish()
  local name = form[2].value:gsub("\\+", "/")
  if name:find "^/" or name:find "^%a+:" or name:find "%c" or not path.ends_with(name, ".trk") then
    syntax.raise(form[2], "INCLUDE takes only a .trk file, named relative to this one")
  end
  local stem, first_reason = name:sub(1, -5), nil
  for _, spelling in ipairs { name, stem .. ".trk", stem .. ".TRK", name:lower(), name:upper() } do
    local file = path.beside(form.origin.file, spelling)
    local text, reason = source.read(file)
    if text then
      return file
    end
    first_reason = first_reason or reason
  end
  return syntax.raise(form[2], "cannot include %s: %s", path.beside(form.origin.file, name), first_reason)
end

return includes
