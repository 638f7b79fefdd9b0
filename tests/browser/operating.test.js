// Working the bundled plants in a browser, as an operator would.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { after, test } from "node:test";
import { folder, launch, open, press, program, sees, serve, type } from "./support.js";

const browser = await launch();
after(() => browser.close());

test("a route is set at San Francisco, and a train runs over it", async (t) => {
  const page = await open(t, browser, (await serve(t, "san-francisco", "--paused")).url);
  await page.click('[data-knob="80"]');
  await sees(page, "Knob 80: flashing");
  await sees(page, "Exit 24: lit");
  await page.click('[data-exit="24"]');
  await sees(page, "Switch 5: moving, locked");
  await press(page, "20×");
  await sees(page, "Signal 80: green");
  await sees(page, "Knob 80: steady");
  await page.selectOption("#origin", "enters at from_bridge");
  await press(page, "Start train");
  await page.waitForSelector('[data-train="T1"]');
  await page.getByText("T1: 0 mph, cab red-11, at signal 24").waitFor();
  await sees(page, "Track P3BT: occupied");
  await sees(page, "Signal 80: red");
  await sees(page, "Switch 5: reverse, free");
});

test("a TC signal flashes yellow into an occupied block, and is steady once that clears", async (t) => {
  const page = await open(t, browser, (await serve(t, "oakland")).url);
  await press(page, "20×");
  await page.click('[data-track="S1T"] .occupancy');
  await sees(page, "Track S1T: shunted by hand");
  await page.click('[data-knob="92"]');
  await page.click('[data-exit="78"]');
  await sees(page, "Signal 92: flashing-yellow");
  assert.equal(await page.textContent('[data-signal="92"] .arm.yellow.flashing'), "Y");
  await page.click('[data-track="S1T"] .occupancy');
  await sees(page, "Signal 92: yellow");
  assert.equal(await page.locator('[data-signal="92"] .flashing').count(), 0);
});

test("the Dock bridge is raised, and only in its order", async (t) => {
  const page = await open(t, browser, (await serve(t, "dock", "--paused")).url);
  await press(page, "lever 99 normal");
  await page.locator("#reply", { hasText: "lever 99 does not move" }).waitFor();
  for (const lever of ["93", "95", "97"]) {
    await press(page, `lever ${lever} normal`);
  }
  await type(page, "wait 4s");
  await press(page, "lever 99 normal");
  await press(page, "brakes draw off");
  await press(page, "controller draw raise");
  await press(page, "60×");
  await page.waitForSelector('[data-lamp="draw.raised"].lit', { state: "attached" });
  await sees(page, "Track S3T: occupied");
});

test("the keyboard alone works knobs, exits, keys and tracks", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding", "--paused")).url);
  await page.press('[data-knob="2R"]', "t");
  await sees(page, "Knob 2R: flashing, turned");
  await page.press('[data-exit="4R"]', "Enter");
  await sees(page, "Signal 2R: yellow");
  await page.press('[data-knob="2R"]', "Delete");
  await sees(page, "Knob 2R: dark");
  await page.getByLabel("key 1 reverse").press("Space");
  await sees(page, "light of key 1: lit");
  await page.press('[data-track="ET"]', "Space");
  await sees(page, "Track ET: shunted by hand");
  const unreachable = await page.$$eval('#board [role="button"]', (all) => all.filter((one) => one.tabIndex !== 0 || !one.ariaLabel).length);
  assert.equal(unreachable, 0);
  const before = await page.getAttribute("#board", "viewBox");
  await page.press("#board", "+");
  await page.press("#board", "ArrowRight");
  assert.notEqual(await page.getAttribute("#board", "viewBox"), before);
  await page.press("#board", "0");
  assert.equal(await page.getAttribute("#board", "viewBox"), before);
});

test("levers work Martinez, and a fault is injected, explained and repaired", async (t) => {
  const page = await open(t, browser, (await serve(t, "martinez", "--paused")).url);
  await press(page, "lever 1 reverse");
  await sees(page, "Switch 1: moving, free");
  await type(page, "wait 4s");
  await press(page, "lever 2 right");
  await sees(page, "Signal 2Rb: yellow");
  await page.click('[data-switch="1"]');
  await press(page, "lose detection");
  await sees(page, "Signal 2Rb: red");
  await page.click('[data-signal="2Rb"]');
  await page.locator("#why", { hasText: "1RWP is down and has failed dead" }).waitFor();
  await page.click('[data-contact="1RWP"]');
  await page.getByText("Relay 1RWP is down").waitFor();
  await sees(page, "front contact of 1.reverse: closed");
  await press(page, "Repair all");
  await page.getByText("Relay 1RWP is up").waitFor();
});

test("two browsers see one plant, and a lost connection recovers", async (t) => {
  const first = await serve(t, "siding", "--paused");
  const [one, other] = [await open(t, browser, first.url), await open(t, browser, first.url)];
  await one.click('[data-knob="2R"]');
  await other.click('[data-exit="east"]');
  await Promise.all([sees(one, "Signal 2R: green"), sees(other, "Signal 2R: green")]);
  await first.stop();
  await one.getByText("The connection to the plant is lost").waitFor();
  await serve(t, "martinez", "--port", first.port);
  await sees(one, "Signal 2Ra: red");
  await one.waitForSelector("#alert", { state: "hidden" });
});

test("a train is put on an oval, which has no end to enter at", async (t) => {
  const home = folder(t, {
    "plant.lua": `local plant = require("towerman").plant "Oval"
      plant:layout "track A a - b \\n track B b - a \\n signal 2 at b into B \\n signal 4 at a into A"
      plant:use "nx"
      return plant`,
  });
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"))).url);
  await page.selectOption("#origin", "stands at signal 2");
  await press(page, "Start train");
  await sees(page, "Track A: occupied");
  await press(page, "60×");
  await page.click('[data-knob="2"]');
  await page.click('[data-exit="4"]');
  await page.getByText("T1: 0 mph, at signal 4").waitFor();
  await press(page, "train T1 leaves");
  await sees(page, "Track B: vacant");
});

test("a CTC lever stands with its station's code-start button", async (t) => {
  const page = await open(t, browser, (await serve(t, "delaware-river")).url);
  const station = page.locator("details", { has: page.getByLabel("lever 45 reverse") });
  await station.getByLabel("lever 45 reverse").click();
  await station.getByRole("button", { name: /^start .* push$/ }).click();
  await press(page, "20×");
  await station.locator('[data-lamp="45.reverse"].lit').waitFor();
  assert.match(await station.locator("summary").textContent(), /^Station /);
  assert.ok(await page.isHidden("#knob-help"));
});

test("neither a route indicator nor a train hides a lamp", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding", "--paused")).url);
  for (const [points, track] of [["1", "1T"], ["3", "3T"]]) {
    const [one, other] = await Promise.all([`[data-switch="${points}"] .indicator`, `[data-track="${track}"] .occupancy`]
      .map((selector) => page.locator(selector).boundingBox()));
    assert.ok(one.x + one.width < other.x || other.x + other.width < one.x || one.y + one.height < other.y, track);
  }
  await type(page, "train A stands at signal 4R");
  await page.waitForSelector('[data-train="A"]');
  const painted = await page.$$eval("[data-train], .occupancy, .lock", (all) => all.map((one) => one.dataset.train));
  assert.equal(painted[0], "A");
});

test("an accident is announced, until the clock goes on", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding")).url);
  await type(page, "train A stands at signal 4R");
  await type(page, "train B enters at west overrun");
  await press(page, "60×");
  await page.locator("#alert", { hasText: /Stopped: at .*, train B collides with train A in MT/ }).waitFor();
  await press(page, "1×");
  await page.waitForSelector("#alert", { state: "hidden" });
});

test("a mistyped line is explained, and the up arrow brings it back", async (t) => {
  const page = await open(t, browser, (await serve(t, "siding", "--paused")).url);
  await type(page, "psh 2R");
  await page.locator("#reply", { hasText: /^there is no verb 'psh'; did you mean push\?$/ }).waitFor();
  await type(page, "push 2R");
  await page.waitForSelector("#reply", { state: "hidden" });
  await page.press("#line", "ArrowUp");
  await page.press("#line", "ArrowUp");
  assert.equal(await page.inputValue("#line"), "psh 2R");
});

test("help is shown to its end", async (t) => {
  const page = await open(t, browser, (await serve(t, "san-francisco", "--paused")).url);
  await type(page, "help");
  const shown = await page.locator("#log .output").textContent();
  assert.equal(shown, execFileSync(program, ["run", "san-francisco"], { input: "help\n", encoding: "utf8" }).trimEnd());
});

test("a lever that approach locking holds is shown part way", async (t) => {
  const home = folder(t, {
    "plant.lua": `local plant = require("towerman").plant "Frame"
      plant:layout "track A west - a \\n track B a - east \\n signal 2R at a into B"
      plant:use "lever_frame"
      return plant`,
  });
  const page = await open(t, browser, (await serve(t, join(home, "plant.lua"), "--paused")).url);
  await press(page, "lever 2 right");
  await sees(page, "Signal 2R: yellow");
  await type(page, "occupy A");
  await press(page, "lever 2 center");
  await page.getByText("part way").waitFor();
  await type(page, "wait 10min");
  await press(page, "lever 2 center");
  await page.getByText("part way").waitFor({ state: "hidden" });
});
