// Runs the tool on a problem and opens its report in headless Chromium, as a reader would.
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

export const root = join(import.meta.dirname, "../..");
export const scratch = mkdtempSync(join(tmpdir(), "tstg-page-"));
let browser;

before(async () => {
  const executablePath = process.env.PATH.split(delimiter).map(folder => join(folder, "chromium")).find(existsSync);
  assert.ok(executablePath, "These tests need chromium on the PATH.");
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

export const tstg = (...args) =>
  promisify(execFile)("dotnet", [join(root, "src/Tstg.Cli/bin/Release/net10.0/Tstg.Cli.dll"), ...args], { cwd: scratch });

/** Returns the output folder. */
export async function run(name, problem) {
  writeFileSync(join(scratch, `${name}.toml`), problem);
  await tstg("run", `${name}.toml`, "--out", name);
  return name;
}

/** Fails if the page throws, logs an error or asks for anything but itself. */
export async function visit(folder, use, hash = "", file = "report.html") {
  const page = await browser.newPage({ viewport: { width: 1280, height: 1600 } });
  const address = pathToFileURL(join(scratch, folder, file)).href, faults = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", fault => faults.push(fault.stack));
  page.on("console", message => message.type() === "error" && faults.push(message.text()));
  page.on("request", request => request.url().startsWith(address) || faults.push(request.url()));
  try {
    await page.goto(address + hash);
    assert.deepEqual(faults, []);
    await use(page);
    assert.deepEqual(faults, []);
  } finally {
    await page.close();
  }
}

/** A picture by its title. Places in it are pixels from the middle of its canvas, to the right and up. */
export async function picture(page, title) {
  const canvas = page.getByRole("img", { name: title, exact: true }), card = page.locator(".plot", { has: canvas });
  const box = await canvas.boundingBox();
  const point = (x, y) => page.mouse.move(Math.round(box.x + box.width / 2) + x, Math.round(box.y + box.height / 2) - y);
  const text = async (x, y) => {
    await point(x, y);
    assert.ok(await card.locator(".readout").isVisible(), `${title} has no readout at ${x}, ${y}.`);
    return card.locator(".readout").textContent();
  };
  return {
    canvas, card, point, text,
    read: async (x, y) => Object.fromEntries([...(await text(x, y)).matchAll(/^(.+) = (\S+)/gm)]
      .map(([, name, value]) => [name, Number(value.replace("−", "-"))])),
    drag: async (from, to) => {
      await point(...from);
      await page.mouse.down();
      await point(...to);
      await page.mouse.up();
    },
  };
}

/** The titles of the pictures that have next to no colour outside their colour bar and first few columns. */
export const blankPictures = page => page.locator("canvas").evaluateAll(canvases => canvases.filter(canvas => {
  const { data } = canvas.getContext("2d").getImageData(75, 0, canvas.width - 170, canvas.height - 50);
  let coloured = 0;
  for (let i = 0; i < data.length; i += 4) coloured += data[i + 3] > 60 && Math.abs(data[i] - data[i + 2]) > 40;
  return coloured < 60;
}).map(canvas => canvas.ariaLabel));

export const titles = page => page.locator(".plot h2").allTextContents();

export function near(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}
