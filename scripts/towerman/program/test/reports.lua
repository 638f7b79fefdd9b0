-- Test results for people, as TAP, and as JUnit XML. None has a duration, so that every run prints the same.
local escaped = require("towerman.support.xml").escaped
local list = require "towerman.support.list"
local session = require "towerman.program.session"

---@class Result
---@field scenario Scenario
---@field failure? Failure
---@field moved? integer[] ids, with --coverage
---@field output string what it printed, with any trace

---@class Reporter
---@field begin fun(count: integer)
---@field result fun(result: Result, number: integer)
---@field note fun(line: string)
---@field finish fun(summary: string)

local reports = {}

---@param text string
---@param prefix string
---@return string
local function prefixed(text, prefix)
  return text == "" and "" or prefix .. text:gsub("\n$", ""):gsub("\n", "\n" .. prefix) .. "\n"
end

---@param text string
---@return string
local function one_line(text)
  return (text:gsub("%c", " "))
end

---@param quiet boolean leaves out what passes
---@return Reporter
function reports.plain(quiet)
  local file, last_message
  return {
    begin = function() end,
    result = function(result)
      local scenario, failure = result.scenario, result.failure
      if quiet and not failure then
        return
      elseif scenario.file ~= file then
        file = scenario.file
        print(file)
      end
      local bad_input = failure and session.exit_status(failure) == session.BAD_INPUT
      print(("  %-5s %s"):format(bad_input and "ERROR" or failure and "FAIL" or "ok", one_line(scenario.title)))
      io.stdout:write(prefixed(result.output, "        "))
      -- A plant that will not load fails each of its scenarios in the same way.
      if bad_input and failure.message ~= last_message then
        last_message = failure.message
        session.report(failure)
      elseif failure and not bad_input then
        print(failure.message)
      end
    end,
    note = print,
    finish = print,
  }
end

---@return Reporter
function reports.tap()
  return {
    begin = function(count)
      print("TAP version 13\n1.." .. count)
    end,
    result = function(result, number)
      local title = one_line(result.scenario.title):gsub("[\\#]", "\\%0")
      print(("%s %d - %s"):format(result.failure and "not ok" or "ok", number, title))
      io.stdout:write(prefixed(result.output, "# "), prefixed(result.failure and result.failure.message or "", "# "))
    end,
    note = function(line)
      print("# " .. one_line(line))
    end,
    finish = function(summary)
      print("# " .. summary)
    end,
  }
end

---@param result Result
---@return "failure"|"error"|nil
local function outcome(result)
  return result.failure and (session.exit_status(result.failure) == session.FAILED and "failure" or "error")
end

---@param results Result[]
---@return string attributes
local function tally(results)
  local counts = { failure = 0, error = 0, pass = 0 }
  for _, result in ipairs(results) do
    counts[outcome(result) or "pass"] = counts[outcome(result) or "pass"] + 1
  end
  return ('tests="%d" failures="%d" errors="%d"'):format(#results, counts.failure, counts.error)
end

---@param result Result
---@return string
local function test_case(result)
  local scenario, kind, body = result.scenario, outcome(result), ""
  if kind then
    local message = escaped(result.failure.message)
    body = ('<%s message="%s">%s</%s>'):format(kind, message:match "[^\n]*", message, kind)
  end
  if result.output ~= "" then
    body = ("%s<system-out>%s</system-out>"):format(body, escaped(result.output))
  end
  return ('    <testcase name="%s" classname="%s" file="%s" line="%d">%s</testcase>'):format(
    escaped(scenario.title), escaped(scenario.file), escaped(scenario.file), scenario.line or 1, body)
end

---@param results Result[]
---@return string
function reports.junit(results)
  local files, by_file = {}, {}
  for _, result in ipairs(results) do
    files[#files + 1] = not by_file[result.scenario.file] and result.scenario.file or nil
    list.add(by_file, result.scenario.file, result)
  end
  local lines = { '<?xml version="1.0" encoding="UTF-8"?>', ("<testsuites %s>"):format(tally(results)) }
  for _, file in ipairs(files) do
    lines[#lines + 1] = ('  <testsuite name="%s" %s>'):format(escaped(file), tally(by_file[file]))
    list.extend(lines, list.map(by_file[file], test_case))
    lines[#lines + 1] = "  </testsuite>"
  end
  return table.concat(lines, "\n") .. "\n</testsuites>\n"
end

return reports
