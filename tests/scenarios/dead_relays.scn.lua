-- With any one of these relays dead, a signal shows no better and a held route is not freed.
local suite = require("towerman").scenarios "siding"

local RELAYS = [[
  WTP 1TP MTP 3TP ETP 1T.a.RS MT.b.RS MT.d.RS 3T.f.RS 1T.a.CP MT.b.CP MT.d.CP 1LR 1NWZ 1RWZ 1NWC 1RWC 1NWP 1NLP 1RLP
  2RGR 2RSS 2RRS 2RGZ 2RAS 2RTE 2RPS 2RHR 2RDR 2RNS 4RHR 4RAS 8LRS 8LAS 8LSS MT.SK
]]

for relay in RELAYS:gmatch "%S+" do
  suite:scenario(("with %s dead, nothing clears against a route, and its switch stays held"):format(relay), function(run)
    run "push 2R"
    run "exit 4R"
    run "train A enters at west"
    run "wait 60s"
    run("fail relay %s dead", relay)
    run "key 1 reverse"
    run "push 8L"
    run "exit 4L"
    run "expect 1.normal * ~2R.green * ~8L.proceed for 20s"
    run "expect not train A in ST for 3min"
  end)
end

return suite
