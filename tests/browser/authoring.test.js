// What a plant's author does in a browser: edit, record, and step through scenarios.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { folder, launch, open, press, saveRecording, sees, serve, towerman, type } from "./support.js";

const browser = await launch();
after(() => browser.close());

const siding = readFileSync("plants/siding/plant.lua", "utf8");

test("an edited plant reloads, and a broken one leaves the last good one running", async (t) => {
  const file = join(folder(t, { "plant.lua": siding }), "plant.lua");
  const page = await open(t, browser, (await serve(t, file)).url);
  writeFileSync(file, siding.replace("signal 2R", "signal 20R"));
  await sees(page, "Signal 20R: red");
  writeFileSync(file, siding.replace("into 1T", "into 9T"));
  const line = siding.split("\n").findIndex((text) => text.includes("into 1T")) + 1;
  await page.locator("#alert", { hasText: `plant.lua:${line}:` }).waitFor();
  await page.click('[data-knob="20R"]');
  await page.click('[data-exit="4R"]');
  await sees(page, "Signal 20R: yellow");
  writeFileSync(file, siding);
  await sees(page, "Signal 2R: red");
  await page.waitForSelector("#alert", { state: "hidden" });
});

test("a recording passes, and fails on a plant that behaves otherwise", async (t) => {
  const home = folder(t, { "plant.lua": siding });
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"))).url);
  await press(page, "60×");
  await page.click('[data-knob="2R"]');
  await page.click('[data-exit="6R"]');
  await sees(page, "Signal 2R: yellow");
  await page.selectOption("#origin", "enters at west");
  await press(page, "Start train");
  await page.getByText("mph, at signal 6R").waitFor();
  const saved = await saveRecording(t, page);
  const text = readFileSync(saved, "utf8");
  for (const wanted of ["push 2R", "exit 6R", "expect signal 2R yellow", "train T1 enters at west", "expect ~1T", "expect ~ST"]) {
    assert.ok(text.includes(`  ${wanted}\n`), text);
  }
  assert.match(towerman(["test", saved]).text, /1 passed, 0 failed/);
  writeFileSync(join(home, "plant.lua"), siding.replace("return plant", 'plant:restrict("2RHR", false)\nreturn plant'));
  assert.equal(towerman(["test", saved]).status, 1);
});

test("a recording outlives a restart", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding", "--paused")).url);
  await page.click('[data-knob="2R"]');
  await sees(page, "Knob 2R: flashing");
  assert.equal(await page.isVisible("#save-earlier"), false);
  await press(page, "Restart");
  await sees(page, "Knob 2R: dark");
  await press(page, "Restart");
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save earlier one")]);
  assert.match(readFileSync(await download.path(), "utf8"), /^ {2}push 2R$/m);
});

test("a refutation from prove is stepped through to the broken rule", async (t) => {
  const miswired = siding.replace("return plant", 'plant:feed("2RHR", "2RRS")\nreturn plant');
  const home = folder(t, { "plant.lua": miswired });
  const { text } = towerman(["prove", "plant.lua", "--timeout", "2"], home);
  const [, refutation] = text.match(/written to (\S*track-clear\.scn)/) ?? assert.fail(text);
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"))).url);
  await page.setInputFiles("#file", join(home, refutation));
  await page.waitForSelector("#lines .next");
  await press(page, "Step");
  await page.waitForSelector("#lines .done");
  await press(page, "20×");
  await page.waitForSelector("#lines .failed");
  await page.locator("#log .error", { hasText: "a rule is broken: track-clear" }).waitFor();
});

test("a plant's own controls get a panel, and its words stay text", async (t) => {
  const markup = "<img src=x onerror=alert(1)> & <b>bold</b>";
  const home = folder(t, {
    "plant.lua": `local plant = require("towerman").plant "${markup}"
      plant:circuits [[ input UP   \n input SPARE \n OPEN = UP + SPARE ]]
      plant:control("gate", "north", { shut = {}, open = { "UP" } }, { order = { "shut", "open" } }).label = "${markup}"
      plant:register("lamp", { name = "open", label = "${markup}", lit = "OPEN", colour = "green" })
      return plant`,
  });
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"))).url);
  await press(page, "gate north open");
  await sees(page, `${markup}: lit`);
  await press(page, "gate north shut");
  await sees(page, `${markup}: dark`);
  await press(page, "input SPARE up");
  await sees(page, `${markup}: lit`);
  assert.equal(await page.textContent("h1"), markup);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("a recording expects what came and went between two actions, and outlives a wrong guess", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding", "--paused")).url);
  for (const line of ["train A stands at signal 2R", "push 2R", "exit 6R"]) {
    await type(page, line);
  }
  await press(page, "Step");
  await sees(page, "Signal 2R: yellow");
  await press(page, "20×");
  await sees(page, "Signal 2R: red");
  await type(page, "expect signal 8L green within 3s");
  await type(page, "occupy ET");
  const saved = await saveRecording(t, page);
  assert.match(readFileSync(saved, "utf8"), /expect signal 2R yellow\n[^]*expect signal 2R red\n[^]*occupy ET\n/);
  assert.match(towerman(["test", saved]).text, /1 passed, 0 failed/);
});

test("a line that takes time is played in that time, and ends as it does in a test", async (t) => {
  const home = folder(t, {
    "a.scn": `plant siding
      scenario "too soon"
        train A enters at west
        Wait 2s  # a comment
        expect train A at signal 2R within 4min
        push 2R
        exit east
        expect signal 8L red for 1s
        expect train A above 10mph within 1min
        expect signal 4R green for 5min
      scenario "never"
        expect signal 2R green within 3s`,
  });
  const failures = towerman(["test", "a.scn"], home).text.match(/at \S+, expected .*/g);
  assert.equal(failures.length, 2);
  const page = await open(t, browser, (await serve(t, "siding", "--scenario", join(home, "a.scn"))).url);
  await press(page, "2×");
  await page.locator("#lines .next", { hasText: "at signal 2R" }).waitFor();
  await page.locator("#clock", { hasText: /^0:00:(0[3-9]|[1-5])/ }).waitFor();
  await press(page, "Pause");
  assert.match(await page.textContent("#lines .next"), /at signal 2R/);
  await press(page, "Step");
  await page.locator("#lines .next", { hasText: "push 2R" }).waitFor();
  await press(page, "60×");
  await page.waitForSelector("#lines .failed");
  assert.equal(await page.textContent("#reply"), failures[0]);
  await page.selectOption("#titles", "never");
  await press(page, "60×");
  await page.locator("#lines .failed", { hasText: "within 3s" }).waitFor();
  assert.equal(await page.textContent("#reply"), failures[1]);
});

test("a name that is typed in may follow its kind, and is found on a big board", async (t) => {
  const page = await open(t, browser, (await serve(t, "delaware-river", "--paused")).url);
  const fitted = await page.locator('[data-signal="L42"]').boundingBox();
  for (const [typed, heading] of [["Switch 41", "Switch 41 is normal"], ["signal 4", "There is no signal 4"], ["signal l42", "Signal L42 shows"]]) {
    await page.fill("#wanted", typed);
    await page.press("#wanted", "Enter");
    await page.locator("#heading", { hasText: heading }).waitFor();
  }
  const [found, board] = [await page.locator('[data-signal="L42"].picked').boundingBox(), await page.locator("#board").boundingBox()];
  assert.ok(found.width > 1.5 * fitted.width);
  assert.ok(Math.abs(found.x + found.width / 2 - board.x - board.width / 2) < 5);
});

test("a scenario in Lua is stepped through as the lines that it amounts to", async (t) => {
  const home = folder(t, {
    "loop.scn.lua": `local suite = require("towerman").scenarios "siding"
      suite:scenario("loops", function(run, plant)
        plant:operate("knob", "2R", "push")
        run "exit 6R"
        plant:wait "4s"
        for _, track in ipairs { "WT", "ET" } do
          plant:occupy(track)
        end
        run("expect signal %s yellow", "2R")
      end)
      suite:scenario("fails in Lua", function(run)
        run "occupy MT"
        assert(false, "my own check")
      end)
      return suite`,
  });
  const page = await open(t, browser, (await serve(t, "siding", "--scenario", join(home, "loop.scn.lua"))).url);
  await page.waitForSelector("#lines .next");
  assert.deepEqual(await page.locator("#lines li").allTextContents(),
    ["push 2R", "exit 6R", "wait 4s", "occupy WT", "occupy ET", "expect signal 2R yellow"]);
  await press(page, "60×");
  await page.waitForSelector("#lines li:last-child.done");
  await sees(page, "Track ET: shunted by hand");
  await page.selectOption("#titles", "1");
  await page.locator("#log .error", { hasText: "my own check" }).waitFor();
});

test("a folder given as the scenario is refused", () => {
  const { status, text } = towerman(["panel", "siding", "--port", "0", "--scenario", "plants/siding"]);
  assert.equal(status, 2);
  assert.match(text, /--scenario takes one \.scn file, not a folder/);
});

test("a race halts the plant and is named, and Restart clears it", async (t) => {
  const home = folder(t, {
    "plant.lua": 'local plant = require("towerman").plant "Race"\nplant:circuits "input GO\\nBUZZ = GO * ~BUZZ"\nreturn plant',
  });
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"))).url);
  await press(page, "input GO up");
  await page.locator("#alert", { hasText: /Stopped: race: BUZZ will not settle\s+The plant is halted/ }).waitFor();
  await press(page, "Restart");
  await page.locator("#log", { hasText: "The plant has been restarted." }).waitFor();
  await page.waitForSelector("#alert", { state: "hidden" });
});
