-- Each contact of traffic locking and of the train stops, tried by itself.
local suite = require("towerman").scenarios "two_way_line.lua"

local WAYS = {
  { name = "forward", ask = "F", home = "2", automatic = "12", tracks = { "WT", "L1T", "L2T" } },
  { name = "backward", ask = "B", home = "4", automatic = "11", tracks = { "ET", "L2T", "L1T" } },
}

local function each(run, lines)
  for line in lines:gmatch "[^;\n]*[^;%s]" do
    run(line)
  end
end

local function ask(run, way)
  each(run, ("set F down; set B down; set %s up"):format(way.ask))
end

for index, way in ipairs(WAYS) do
  local other = WAYS[3 - index]
  local words = { OWN = "LINE." .. way.name, OTHER = "LINE." .. other.name, ASK = way.ask, OPPOSE = other.ask }
  words.HOME, words.AUTO, words.FACING = way.home, way.automatic, other.automatic
  words.APPROACH, words.FIRST, words.SECOND = table.unpack(way.tracks)
  local function scenario(title, ...)
    local scripts = { ... }
    for number, script in ipairs(scripts) do
      suite:scenario(("%s: %s (%d)"):format(way.name, title, number), function(run)
        ask(run, way)
        run "wait 10s"
        each(run, (script:gsub("%$(%u+)_?", words)))
      end)
    end
  end

  -- Each hindrance keeps the direction from dropping, and the other from picking even if it does.
  local function hindered(by, cured)
    return ([[
      %s; set $ASK down; set $OPPOSE up; expect $OWN for 3s
      fail relay $OWN dead; expect ~$OTHER for 2s; repair relay $OWN
      %s; expect $OTHER * ~$OWN within 70s]]):format(by, cured)
  end
  scenario("the direction is held",
    hindered("occupy $FIRST", "vacate $FIRST"),
    hindered("occupy $SECOND", "vacate $SECOND"),
    hindered("occupy $FIRST; vacate $FIRST", "wait 1s"),
    hindered("occupy $SECOND; vacate $SECOND", "wait 1s"),
    hindered("fail relay LINE.vacant stuck; occupy $FIRST", "vacate $FIRST"),
    hindered("fail relay LINE.vacant stuck; occupy $SECOND", "vacate $SECOND"),
    hindered("fail relay $HOME_RS stuck; fail relay $HOME_GZ dead", "repair relay $HOME_RS"),
    hindered("fail relay $HOME_AS dead", "repair relay $HOME_AS"))

  scenario("only one request, and that alone, turns it", [[
    set $ASK down; set $OPPOSE up; expect $OTHER * ~$OWN within 3s]], [[
    set $OPPOSE up; expect $OWN for 3s
    fail relay $OWN dead; expect ~$OTHER for 3s
    set $ASK down; expect $OTHER within 3s]], [[
    set $ASK down; expect $OWN for 3s
    fail relay $OWN dead; expect ~$OTHER for 3s; repair relay $OWN; expect ~$OWN for 3s]])

  scenario("a direction that sticks up keeps the other down", [[
    fail relay $OWN stuck; set $ASK down; set $OPPOSE up; expect ~$OTHER for 3s]], [[
    fail relay $OTHER stuck; expect ~$OWN]])

  scenario("the release takes its time, and is proved to have been at rest", [[
    fail rail $FIRST; set $ASK down; set $OPPOSE up; set X up; expect $OWN for 119s; expect $OTHER within 3s
    set X down; expect LINE.XS; repair all; expect ~LINE.XS within 7s; occupy $FIRST; expect ~LINE.XS]], [[
    fail relay LINE.XN stuck; set X up; expect ~LINE.XTE for 3min]], [[
    fail relay LINE.XN dead; expect ~LINE.XTE for 3min]], [[
    set X up; expect signal $AUTO stop]])

  scenario("the lock's light follows trains and signals", [[
    expect traffic LINE free; occupy $FIRST; expect traffic LINE locked; vacate $FIRST; wait 6s
    fail relay $HOME_AS dead; expect traffic LINE locked]])

  scenario("a signal waits for its arm, and the arm for a locked route", [[
    expect stop $HOME tripping; fail relay $HOME_GR stuck; expect signal $HOME stop for 999ms
    expect signal $HOME proceed within 1ms; fail relay $HOME_VH dead; expect signal $HOME stop]], [[
    fail relay $HOME_AS dead; expect stop $HOME tripping for 3s]], [[
    fail relay $HOME_AS stuck; fail relay $HOME_GR stuck; expect stop $HOME tripping for 3s]], [[
    fail relay $AUTO_AS stuck; expect stop $AUTO tripping within 1s]], [[
    fail relay $AUTO_.stop_down dead; expect signal $AUTO stop]], [[
    fail relay $AUTO_VH dead; expect signal $AUTO stop]])

  for _, arm in ipairs { { "$HOME", "$APPROACH", "$FIRST" }, { "$AUTO", "$FIRST", "$SECOND" } } do
    local function at_arm(script)
      return "fail relay $HOME_GR stuck; wait 2s\n"
        .. script:gsub("%$(%u+)_?", { ARM = arm[1] .. "_", BEHIND = arm[2], BEYOND = arm[3] })
    end
    scenario("an arm stays down under a train, and only then, at " .. arm[1]:sub(2):lower(), at_arm [[
      occupy $BEHIND; occupy $BEYOND; expect stop $ARM clear for 1min
      vacate $BEHIND; expect stop $ARM tripping within 1s; occupy $BEHIND; expect stop $ARM tripping for 3s]], at_arm [[
      occupy $BEYOND; occupy $BEHIND; expect stop $ARM tripping within 1s]], at_arm [[
      occupy $BEHIND; fail relay $ARM.stop_down dead; occupy $BEYOND; expect ~$ARM_V]], at_arm [[
      occupy $BEHIND; fail relay $ARM_GZ dead; expect stop $ARM tripping within 1s]])
  end

  scenario("keying by needs the button and a train", [[
    occupy $SECOND; wait 1s; set $AUTO_.key up; expect stop $AUTO tripping for 3s; set $AUTO_.key down
    occupy $FIRST; expect stop $AUTO tripping for 3s; key by $AUTO; expect stop $AUTO clear within 1s]])

  scenario("the arm that faces the traffic is down only while that is certain", [[
    expect stop $FACING clear; fail relay $OWN dead; expect stop $FACING tripping within 1s]], [[
    fail relay $OWN stuck; fail relay $OTHER stuck; expect ~$FACING_V]])
end

return suite
