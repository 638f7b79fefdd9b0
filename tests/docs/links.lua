-- Finds dead links in Markdown pages: to files, to pictures and to headings. Links to other sites are not followed.
local support = require "support"

local links = {}

-- Fenced code can look like a link or a heading.
local function prose_of(file)
  return (("\n" .. support.read(file)):gsub("\n *```.-\n *```", "\n"))
end

-- As GitHub names them: a repeated heading gets -1, -2 and so on.
local function anchors_of(file)
  local anchors, times = {}, {}
  for heading in prose_of(file):gmatch "\n#+ +([^\n]*)" do
    local name = heading:gsub("(%b[])%b()", "%1"):lower():gsub("[^%w _-]", ""):gsub(" ", "-")
    anchors[times[name] and name .. "-" .. times[name] or name] = true
    times[name] = (times[name] or 0) + 1
  end
  return anchors
end

local function is_alive(page, target)
  local path, anchor = target:match "^([^#]*)#?(.*)$"
  local file = path == "" and page or page:match "^.*/" .. path
  local handle <close> = io.open(file)
  return handle ~= nil and (anchor == "" or anchors_of(file)[anchor] ~= nil)
end

-- The Markdown files in or under some paths, which are shell words, from `folder`.
function links.pages(folder, paths)
  local pages = {}
  for page in support.expect(support.shell(folder, ("find %s -name '*.md'"):format(paths)), 0).out:gmatch "[^\n]+" do
    pages[#pages + 1] = page
  end
  table.sort(pages)
  assert(pages[1], "no pages in " .. paths)
  return pages
end

-- What a page links to within the project, as written.
function links.targets(file)
  local targets = {}
  for target in prose_of(file):gsub("`[^`]*`", ""):gmatch "%]%(([^)]*)%)" do
    targets[#targets + 1] = not target:find "^%a+:" and target or nil
  end
  return targets
end

-- Gives "page: target" for each dead link of those pages.
function links.dead(folder, paths)
  local dead = {}
  for _, page in ipairs(links.pages(folder, paths)) do
    local file = folder .. "/" .. page
    for _, target in ipairs(links.targets(file)) do
      dead[#dead + 1] = not is_alive(file, target) and page .. ": " .. target or nil
    end
  end
  return dead
end

return links
