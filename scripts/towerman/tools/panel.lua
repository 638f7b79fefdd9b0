-- The plant's side of `towerman panel`.
local board = require "towerman.panel.board"
local expectations = require "towerman.panel.expectations"
local inspection = require "towerman.panel.inspection"
local state = require "towerman.panel.state"

return { describe = board.describe, state = state.read, inspect = inspection.read, expectations = expectations.changed }
