-- The plant's side of `towerman panel`.
local board = require "towerman.panel.board"
local expectations = require "towerman.panel.expectations"
local inspection = require "towerman.panel.inspection"
local pacing = require "towerman.panel.pacing"
local state = require "towerman.panel.state"
local transcript = require "towerman.panel.transcript"

return {
  describe = board.describe, state = state.read, inspect = inspection.read, expectations = expectations.changed,
  begin = pacing.begin, go_on = pacing.go_on, transcribe = transcript.begin, transcript = transcript.steps,
}
