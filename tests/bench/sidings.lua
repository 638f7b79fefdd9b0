-- A single line with passing sidings, each with two switches and six signals.
local SIDING = [[
track L#T j< - a# 3000ft
switch #A a# - b# / c# in #AT
track M#T b# - d# 2000ft
track S#T c# - e# 2000ft
switch #B j# - d# / e# in #BT
signal #AR at a# into #AT
signal #AM at b# into #AT
signal #AS at c# into #AT
signal #BM at d# into #BT
signal #BS at e# into #BT
signal #BL at j# into #BT
]]

return function(sidings)
  local parts = {}
  for n = 1, sidings do
    parts[n] = SIDING:gsub("[#<]", { ["#"] = n, ["<"] = n - 1 })
  end
  return ("plant:layout [[\n%strack ET j%d - east\n]]\n"):format(table.concat(parts), sidings)
end
