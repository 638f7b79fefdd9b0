-- File paths, as text. Nothing here touches the disk.
local path = {}

---@param file string
---@return string folder with its closing slash, or ""
function path.folder(file)
  return file:match "^.*/" or ""
end

--- Resolves `name` against the folder that holds `file`.
---@param file string
---@param name string
---@return string
function path.beside(file, name)
  return name:find "^/" and name or path.folder(file) .. name
end

---@param file string
---@param ending string in lower case
---@return boolean
function path.ends_with(file, ending)
  return file:sub(-#ending):lower() == ending
end

--- Whether this could be a bundled plant's name.
---@param name string
---@return boolean
function path.is_bare(name)
  return name:find "^[%w_-]+$" ~= nil
end

return path
