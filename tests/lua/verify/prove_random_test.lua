-- The verdicts of `prove` on small random circuits, against a search of every state that shares no code with it.
-- Delays are 1 to 3 ms, so that a search by milliseconds leaves nothing out.
local lu = require "luaunit"
local miswired = require "miswired"
local support = require "support"

local CIRCUITS, INPUTS, RELAYS, RULES = tonumber(os.getenv "TOWERMAN_RANDOM_CIRCUITS" or 30), 2, 5, 3
local COUNT = INPUTS + RELAYS

-- A state is { up, coil of the inputs, ms left by id }. A circuit is paths of signed ids, in parallel.
local function is_closed(paths, up)
  for _, path in ipairs(paths) do
    local closed = true
    for _, contact in ipairs(path) do
      closed = closed and (up >> math.abs(contact) & 1 == 1) == (contact > 0)
    end
    if closed then
      return true
    end
  end
  return false
end

-- Nil in a race.
local function settle(plant, up, worked, left_before)
  local left, seen = table.move(left_before, 1, COUNT, 1, {}), {}
  while not seen[up] do
    seen[up] = true
    local following = up
    for id, relay in ipairs(plant) do
      local coil = relay.paths and is_closed(relay.paths, up) or not relay.paths and worked >> id & 1 == 1
      local delay = coil and relay.pick or relay.drop
      if coil == (up >> id & 1 == 1) then
        left[id] = 0
      elseif delay == 0 then
        following, left[id] = following ~ 1 << id, 0
      elseif left[id] == 0 then
        left[id] = delay
      end
    end
    if following == up then
      return { up = up, worked = worked, left = left }
    end
    up = following
  end
end

local function start(plant)
  local left = {}
  for id = 1, COUNT do
    left[id] = 0
  end
  return settle(plant, 0, 0, left)
end

-- The goals that some state breaks. Without `timed`, any timers may run out at any moment.
local function search(plant, timed)
  local broken, states, seen = {}, {}, {}
  local function reach(state)
    local key = state and ("%d %d %s"):format(state.up, state.worked, table.concat(state.left))
    if not state then
      broken.settles = true
    elseif not seen[key] then
      seen[key], states[#states + 1] = true, state
    end
  end
  reach(start(plant))
  for _, state in ipairs(states) do
    for number, rule in ipairs(plant.rules) do
      broken["never." .. number] = broken["never." .. number] or is_closed(rule, state.up)
    end
    for id = 1, INPUTS do
      reach(settle(plant, state.up, state.worked ~ 1 << id, state.left))
    end
    local timing, due = 0, 0
    for id, left in ipairs(state.left) do
      timing, due = timing | (left > 0 and 1 << id or 0), due | (left == 1 and 1 << id or 0)
    end
    for expiring = timed and due or 1, timed and due or timing do
      local left = {}
      for id, ms in ipairs(expiring & ~timing == 0 and state.left or {}) do
        left[id] = expiring >> id & 1 == 1 and 0 or timed and math.max(0, ms - 1) or ms
      end
      if left[1] then
        reach(settle(plant, state.up ~ expiring, state.worked, left))
      end
    end
  end
  return broken
end

local function random_path(length, first)
  local path = {}
  for index = 1, length do
    path[index] = math.random(first, COUNT) * (math.random(3) == 1 and -1 or 1)
  end
  return path
end

-- One that loads: it settles, with no rule broken.
local function random_plant()
  local plant, has_timers = { rules = {} }, math.random(4) > 1
  local function delay(one_in)
    return has_timers and math.random(one_in) == 1 and math.random(3) or 0
  end
  for id = 1, COUNT do
    plant[id] = { pick = delay(id > INPUTS and 2 or 6), drop = delay(6) }
    if id > INPUTS then
      local feed = random_path(math.random(0, 1), 1)
      feed[#feed + 1] = math.random(id - 1)
      feed[#feed + 1] = math.random(12) == 1 and -id or nil
      plant[id].paths = { feed, ({ { id, random_path(1, 1)[1] }, random_path(2, 1) })[math.random(3)] }
    end
  end
  local state = start(plant)
  while state and #plant.rules < RULES do
    local rule = { random_path(math.random(2, 3), INPUTS + 1) }
    plant.rules[#plant.rules + 1] = not is_closed(rule, state.up) and rule or nil
  end
  plant.has_timers = has_timers
  return state and plant or random_plant()
end

local function expression(paths)
  local terms = {}
  for index, path in ipairs(paths) do
    terms[index] = table.concat(path, " * "):gsub("%d+", "r%0"):gsub("%-", "~")
  end
  return table.concat(terms, " + ")
end

local function text_of(plant)
  local lines = {}
  for id, relay in ipairs(plant) do
    lines[id] = (relay.paths and ("r%d = %s"):format(id, expression(relay.paths)) or "input r" .. id)
      .. (relay.pick > 0 and (" pick %dms"):format(relay.pick) or "")
      .. (relay.drop > 0 and (" drop %dms"):format(relay.drop) or "")
  end
  for number, rule in ipairs(plant.rules) do
    lines[#lines + 1] = ('never "rule %d": %s'):format(number, expression(rule))
  end
  return support.plant("plant:circuits [[\n" .. table.concat(lines, "\n") .. "\n]]")
end

local tests = {}

function tests.test_verdicts_agree_with_a_search_of_every_state()
  local counts = { proved = 0, refuted = 0, undecided = 0, races = 0 }
  for seed = 1, CIRCUITS do
    math.randomseed(seed)
    local plant = random_plant()
    local can_break, may_break, text = search(plant, true), search(plant, false), text_of(plant)
    local result, verdicts = miswired.run("prove", text, "--jobs 1"), 0
    for verdict, goal in result.out:gmatch "\n  (%l+) +(%S+)" do
      local context = ("seed %d, %s\n%s%s"):format(seed, goal, text, result.text)
      if verdict == "undecided" then
        -- A race can stop the plant on its way to breaking a rule.
        lu.assertTrue(plant.has_timers and may_break[goal] or can_break.settles, context)
      elseif counts[verdict] then
        lu.assertEquals(verdict, can_break[goal] and "refuted" or "proved", context)
      end
      if counts[verdict] then
        counts[verdict], verdicts = counts[verdict] + 1, verdicts + 1
      end
    end
    lu.assertEquals(verdicts, RULES + 1, text .. result.text)
    counts.races = counts.races + (can_break.settles and 1 or 0)
  end
  print(("%d proved, %d refuted (%d races), %d undecided"):format(counts.proved, counts.refuted, counts.races, counts.undecided))
  lu.assertTrue(counts.races > 0 and counts.refuted > CIRCUITS // 2 and counts.proved > CIRCUITS)
  lu.assertTrue(counts.undecided <= CIRCUITS // 5)
end

support.run(tests)
