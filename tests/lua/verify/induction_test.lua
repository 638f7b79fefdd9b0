-- The order of an induction's questions, with answers given by the test.
local lu = require "luaunit"
local support = require "support"

-- These need a loaded plant, and have no part in the order of questions.
package.path = "scripts/?.lua;" .. package.path
package.loaded["towerman.verify.proof.step"], package.loaded["towerman.verify.proof.lemmas"] = {}, {}
package.loaded["towerman.native"] = { renew_time = function() end }
local Aig = require "towerman.verify.proof.aig"
local Induction = require "towerman.verify.proof.induction"

local tests = {}

function tests.test_what_leaned_on_a_dropped_guess_is_asked_again_when_the_last_question_is_needless()
  local aig, dropped = Aig.new(), { dropped = true }
  local leaning = { obligations = { { new = aig:input "breach", rule = "kept" } }, reach = 1, leans_on = { dropped } }
  local needless = { obligations = { { new = aig:input "other", rule = "lost" } }, reach = 1 }
  local induction = setmetatable({ aig = aig, premises = {}, holds = { kept = true, lost = false }, total = 2,
    open = { needless }, asked = {}, settled = { leaning }, any_dropped = true }, Induction)
  lu.assertNotNil(induction:ask())
  induction:answer { true }
  lu.assertNil(induction:ask())
  lu.assertEquals({ induction.settled, induction.any_dropped }, { { leaning }, false })
end

support.run(tests)
