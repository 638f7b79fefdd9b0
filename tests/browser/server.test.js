// The panel's server refuses what it should. Every request goes to a server that the test has started on loopback.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { test } from "node:test";
import { folder, serve, towerman } from "./support.js";

const JSON_TYPE = { "Content-Type": "application/json" };

function ask(port, method, path, headers = {}, body = "") {
  return new Promise((resolve, reject) => {
    const asking = request({ host: "127.0.0.1", port, method, path, headers, agent: false }, async (response) => {
      resolve({ status: response.statusCode, headers: response.headers, text: (await response.toArray()).join("") });
    });
    asking.on("error", reject).end(body);
  });
}

async function act(port, action, given, headers = {}) {
  return ask(port, "POST", `/api/${action}`, { ...JSON_TYPE, ...headers }, JSON.stringify(given));
}

test("it listens on loopback alone", async (t) => {
  const { port } = await serve(t, "siding");
  const hex = Number(port).toString(16).toUpperCase().padStart(4, "0");
  const listening = readFileSync("/proc/net/tcp", "utf8").match(new RegExp(`\\w+(?=:${hex} 0+:0000 0A)`, "g"));
  assert.deepEqual(listening, ["0100007F"]);
});

test("other origins and foreign hosts are refused, and change nothing", async (t) => {
  const { port, url } = await serve(t, "siding", "--paused", "--allow-host", "tower.example");
  const line = { line: "occupy WT" };
  for (const headers of [
    { Origin: "http://elsewhere.example" }, { Origin: "null" }, { Origin: "http://127.0.0.1:1" }, { "Sec-Fetch-Site": "cross-site" },
    { Host: `elsewhere.example:${port}` }, { Host: `localhost.elsewhere.example:${port}`, Origin: `http://localhost.elsewhere.example:${port}` },
  ]) {
    assert.equal((await act(port, "command", line, headers)).status, 403, JSON.stringify(headers));
    assert.equal((await ask(port, "GET", "/main.js", headers)).status, 403, JSON.stringify(headers));
  }
  assert.equal((await act(port, "command", line, { "Content-Type": "text/plain" })).status, 415);
  assert.equal((await ask(port, "GET", "/api/restart")).status, 404);
  assert.equal(JSON.parse((await act(port, "state", {})).text).state.tracks[0], "vacant");
  assert.equal((await act(port, "command", line, { Origin: url.slice(0, -1) })).status, 200);
  assert.equal(JSON.parse((await act(port, "state", {}, { Host: "tower.example" })).text).state.tracks[0], "shunted");
});

test("it serves only its own files", async (t) => {
  const { port } = await serve(t, "siding");
  const page = await ask(port, "GET", "/");
  assert.equal(page.status, 200);
  assert.match(page.headers["content-security-policy"], /default-src 'self'/);
  for (const path of ["/README.md", "/../README.md", "/%2e%2e/plants/siding/plant.lua", "/plants/siding/plant.lua", "/towerman.door", "//main.js"]) {
    assert.equal((await ask(port, "GET", path)).status, 404, path);
  }
});

test("no request writes or reads a file", async (t) => {
  const home = folder(t);
  const { port } = await serve(t, "siding", "--paused");
  const line = `snapshot save ${join(home, "made.snapshot")}`;
  assert.deepEqual(JSON.parse((await act(port, "command", { line })).text), { ok: false });
  await act(port, "scenario", { name: "a.scn", text: `plant siding\nscenario "a"\n${line}\n` });
  await act(port, "step", {});
  assert.equal(JSON.parse((await act(port, "state", {})).text).playback.failed, true);
  assert.deepEqual(readdirSync(home), []);
});

test("large and malformed requests are refused, and it goes on", async (t) => {
  const { port } = await serve(t, "siding");
  assert.equal((await ask(port, "POST", "/api/command", { ...JSON_TYPE, "Content-Length": 2000000 })).status, 413);
  for (const body of ["", "{", "[".repeat(100000), '"text"', '{"line":5}', JSON.stringify({ line: "x".repeat(5000) })]) {
    assert.equal((await ask(port, "POST", "/api/command", JSON_TYPE, body)).status, 400, body.slice(0, 20));
  }
  assert.equal((await act(port, "speed", { speed: -1 })).status, 400);
  assert.equal((await ask(port, "DELETE", "/")).status, 405);
  assert.equal((await act(port, "state", {})).status, 200);
});

test("a port in use gets a clear message", async (t) => {
  const { port } = await serve(t, "siding");
  const result = towerman(["panel", "siding", "--port", port]);
  assert.equal(result.status, 2);
  assert.match(result.text, new RegExp(`port ${port} is in use.*--port`));
});
