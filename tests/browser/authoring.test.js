// What a plant's author does in a browser: edit, record, and step through scenarios.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { folder, launch, open, press, sees, serve, towerman } from "./support.js";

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
  await page.getByText("at signal 6R").waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save recording")]);
  const saved = join(folder(t), "recording.scn");
  await download.saveAs(saved);
  const text = readFileSync(saved, "utf8");
  for (const wanted of ["push 2R", "exit 6R", "expect signal 2R yellow", "train T1 enters at west", "expect ~ST"]) {
    assert.ok(text.includes(`  ${wanted}\n`), text);
  }
  assert.match(towerman(["test", saved]).text, /1 passed, 0 failed/);
  writeFileSync(join(home, "plant.lua"), siding.replace("return plant", 'plant:restrict("2RHR", false)\nreturn plant'));
  assert.equal(towerman(["test", saved]).status, 1);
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
