-- The words, spaces and errors that the languages share.
local lpeg = require "lpeg"
local native = require "towerman.native"
local problem = require "towerman.support.problem"

local C, Cmt, Cp, P, R, S = lpeg.C, lpeg.Cmt, lpeg.Cp, lpeg.P, lpeg.R, lpeg.S

local lexical = {}

lpeg.setmaxstack(1000 + 20 * native.depth_limit)

---@type Origin, integer
local origin, depth

-- Word processors and web pages put in spaces of their own.
local WIDE_SPACES = { "\u{A0}", "\u{202F}", "\u{2009}", "\u{200B}", "\u{3000}" }

--- Puts a plain space for each byte of a wide one. Offsets stay true, and the grammars stay small and quick.
---@param text string
---@return string
function lexical.plain_spaces(text)
  for _, wide in ipairs(utf8.len(text) ~= #text and WIDE_SPACES or {}) do
    text = text:find(wide, 1, true) and text:gsub(wide, (" "):rep(#wide)) or text
  end
  return text
end

--- Matches `pattern` against an origin's text. Patterns report their own errors, through `expected`.
---@param pattern userdata
---@param text Origin
---@param offset? integer
---@return any ...
function lexical.match(pattern, text, offset)
  origin, depth = text, 0
  text.plain = text.plain or lexical.plain_spaces(text.text)
  return pattern:match(text.plain, offset)
end

--- Raises an error at an offset in the text being matched.
---@param offset integer
---@param format string
function lexical.raise(offset, format, ...)
  problem.raise(origin:place(offset), format, ...)
end

lexical.blank = S " \t\f\v\r"
lexical.comment = "#" * (1 - P "\n") ^ 0
lexical.space = lexical.blank ^ 0
--- Space that may run over line ends and comments.
lexical.gap = (lexical.blank + "\n") ^ 0 * (lexical.comment * (lexical.blank + "\n") ^ 0) ^ 0
lexical.name_character = R("az", "AZ", "09") + S "_."
lexical.name = lexical.name_character ^ 1

local culprit = C(lexical.name + P(1) * R "\128\191" ^ 0)

--- A pattern that raises "expected WHAT, found ...".
---@param what string
---@return userdata
function lexical.expected(what)
  return P(function(text, offset)
    offset = lexical.space:match(text, offset)
    local found = not text:find("^[\n#]", offset) and culprit:match(text, offset)
    local hint = found == "-" and text:sub(offset, offset + 1) == "--" and " (comments here start with #)" or ""
    lexical.raise(offset, "expected %s, found %s%s", what,
      found and ("'%s'"):format(found:sub(1, 40)) or "the end of the line", hint)
  end) * false -- so that LPeg does not take it for a match of nothing
end

--- `pattern` after any spaces, or an error.
---@param pattern userdata|string
---@param what string
---@return userdata
function lexical.need(pattern, what)
  return lexical.space * pattern + lexical.expected(what)
end

--- `word` in any letter case.
---@param word string
---@return userdata
function lexical.any_case(word)
  local pattern = P(true)
  for letter in word:gmatch "." do
    pattern = pattern * S(letter:lower() .. letter:upper())
  end
  return pattern
end

---@param word string
---@return userdata
function lexical.keyword(word)
  return lexical.any_case(word) * -lexical.name_character
end

lexical.line_end = lexical.space * lexical.comment ^ -1 * ("\n" + P(-1))

--- Captures what `pattern` matches, with its wide spaces as they were written.
---@param pattern userdata
---@return userdata
function lexical.verbatim(pattern)
  return Cp() * pattern * Cp() / function(first, past)
    return origin.text:sub(first, past - 1)
  end
end

---@param opening userdata
---@param closing userdata
---@return userdata
local function quoted_by(opening, closing)
  return opening * lexical.verbatim((1 - closing - "\n") ^ 0) * (closing + lexical.expected "a closing quote")
end

local curly = P "\u{201C}" + "\u{201D}" + "\u{201E}"
local single = P "'" + "\u{2018}" + "\u{2019}"
local at_word_end = -lexical.name_character
--- Captures the text between straight or curly quotes.
lexical.quoted = '"' * lexical.verbatim((1 - S '"\n') ^ 0) * '"'
  + quoted_by(curly + '"', curly + '"' * #lexical.line_end + '"' * #P ":")
  + quoted_by(single, single * at_word_end)
  + quoted_by(P "\u{AB}", P "\u{BB}")

--- `inner` between brackets, with the depth limit enforced. It must capture one value, which is made at once
--- because LPeg cannot nest captures very deep.
---@param opening string
---@param inner userdata
---@return userdata
function lexical.nested(opening, inner)
  local enter = Cmt(opening, function(_, offset)
    depth = depth + 1
    if depth > native.depth_limit then
      lexical.raise(offset - 1, "brackets are nested more than %d deep (see --depth-limit)", native.depth_limit)
    end
    return true
  end)
  return Cmt(enter * inner, function(_, _, value)
    depth = depth - 1
    return true, value
  end)
end

return lexical
