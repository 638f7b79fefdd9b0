-- Two tracks joined by crossovers of alternate hands, so that the paths double with every two.
return function(crossovers)
  local lines = { "track AW aw - a0", "track BW bw - b0", "signal 2R at a0 into 1A", "signal 4R at b0 into 1B" }
  for n = 1, crossovers do
    for side, line in ipairs { "a", "b" } do
      local points, leg = line .. n - 1, line .. n
      if (n + side) % 2 == 0 then
        points, leg = leg, points
      end
      lines[#lines + 1] = ("switch %d%s %s - %s / x%d in %d%sT lever %d"):format(n, line:upper(), points, leg, n, n, line, n)
    end
  end
  lines[#lines + 1] = ("track AE a%d - ae\ntrack BE b%d - be"):format(crossovers, crossovers)
  lines[#lines + 1] = ("signal 2L at a# into #A\nsignal 4L at b# into #B"):gsub("#", crossovers)
  return ("plant:layout [[\n%s\n]]\n"):format(table.concat(lines, "\n"))
end
