// What the browser tests share: a panel served by the program that TOWERMAN names, and a headless Chromium.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { chromium } from "playwright-core";

export const program = resolve(process.env.TOWERMAN ?? "build/towerman");

// The waits are for things that will happen; this only turns a hang into a failure.
const PATIENCE_MS = 120000;

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium || command -v chromium-browser"]).toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

export function folder(context, files = {}) {
  const made = mkdtempSync(join(tmpdir(), "towerman-"));
  context.after(() => rmSync(made, { recursive: true }));
  for (const [name, text] of Object.entries(files)) {
    writeFileSync(join(made, name), text);
  }
  return made;
}

export function towerman(args, cwd) {
  const result = spawnSync(program, args, { cwd, encoding: "utf8", timeout: PATIENCE_MS });
  return { status: result.status, text: result.stdout + result.stderr };
}

// Serves a plant on loopback, on any free port unless one is given.
export async function serve(context, plant, ...flags) {
  const server = spawn(program, ["panel", plant, "--port", "0", ...flags], { stdio: ["ignore", "pipe", "inherit"] });
  const ended = once(server, "exit");
  const stop = () => (server.kill(), ended);
  context.after(stop);
  const [banner] = await Promise.race([once(server.stdout, "data"), ended]);
  const [url, port] = String(banner).match(/http:\/\/127\.0\.0\.1:(\d+)\//);
  return { url, port, stop };
}

export async function open(context, browser, url) {
  const page = await browser.newPage({ viewport: { width: 1700, height: 950 } });
  const errors = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", (error) => errors.push(error));
  page.on("request", (request) => request.url().replace(/^blob:/, "").startsWith(url) || errors.push(new Error(request.url())));
  context.after(async () => {
    await page.close();
    if (errors.length) {
      throw errors[0];
    }
  });
  await page.goto(url);
  await page.waitForSelector("body[data-ready]");
  return page;
}

// Waits until something on the page is described so.
export function sees(page, label) {
  return page.getByLabel(label, { exact: true }).waitFor({ state: "attached" });
}

export function press(page, name) {
  return page.getByRole("button", { name, exact: true }).click();
}

// Downloads the recording, and gives its file.
export async function saveRecording(context, page) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save recording")]);
  const saved = join(folder(context), "recording.scn");
  await download.saveAs(saved);
  return saved;
}

export async function type(page, line) {
  await page.fill("#line", line);
  await page.press("#line", "Enter");
}
