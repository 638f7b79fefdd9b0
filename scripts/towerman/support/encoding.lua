-- Turns a file's bytes, however they were saved, into UTF-8 with LF line ends.
local encoding = {}

local REPLACEMENT = 0xFFFD

-- Windows-1252 differs from Latin-1 in 0x80..0x9F; these are the marks that people type there.
local WINDOWS = {
  [0x80] = 0x20AC, [0x84] = 0x201E, [0x85] = 0x2026, [0x91] = 0x2018, [0x92] = 0x2019, [0x93] = 0x201C,
  [0x94] = 0x201D, [0x95] = 0x2022, [0x96] = 0x2013, [0x97] = 0x2014,
}

---@param bytes string
---@param unit string a string.unpack format for one code unit
---@return string
local function from_wide(bytes, unit)
  local size, characters, high = unit:packsize(), {}, nil
  for position = 1, #bytes - size + 1, size do
    local code = unit:unpack(bytes, position)
    if code >= 0xD800 and code < 0xDC00 then
      high = code
    else
      if code >= 0xDC00 and code < 0xE000 then
        code = high and 0x10000 + ((high - 0xD800) << 10) + (code - 0xDC00) or REPLACEMENT
      end
      characters[#characters + 1], high = utf8.char(code <= 0x10FFFF and code or REPLACEMENT), nil
    end
  end
  return table.concat(characters)
end

--- Keeps what is valid UTF-8, since files get edited by more than one program.
---@param run string bytes above 127
---@return string
local function from_legacy(run)
  return utf8.len(run) and run or run:gsub(".", function(byte)
    return utf8.char(WINDOWS[byte:byte()] or byte:byte())
  end)
end

-- Each form by its byte-order mark, or by the zero bytes of an opening ASCII character.
local WIDE_FORMS = {
  { "^\xFF\xFE\0\0", "<I4" }, { "^\0\0\xFE\xFF", ">I4" }, { "^\xFF\xFE", "<I2" }, { "^\xFE\xFF", ">I2" },
  { "^[^\0]\0[^\0]\0", "<I2" }, { "^\0[^\0]\0[^\0]", ">I2" },
}

---@param bytes string
---@return string
function encoding.decode(bytes)
  local text = bytes
  for _, form in ipairs(WIDE_FORMS) do
    if bytes:find(form[1]) then
      text = from_wide(bytes, form[2])
      break
    end
  end
  if not utf8.len(text) then
    text = text:gsub("[\128-\255]+", from_legacy)
  end
  if text:find("\u{FEFF}", 1, true) then
    text = text:gsub("\u{FEFF}", "")
  end
  if text:find("\r", 1, true) then
    text = text:gsub("\r\r?\n", "\n"):gsub("\r", "\n")
  end
  -- DOS editors end a file with Ctrl-Z.
  return text:byte(-1) == 26 and text:sub(1, -2) or text
end

return encoding
