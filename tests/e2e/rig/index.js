// The `open` fixture: the release build in Chromium, with a simulated reader behind real Web Serial.

import { execFileSync } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { test as base, chromium, expect } from "@playwright/test";

import { handicap } from "./handicap.js";
import { startSimulator } from "./simulator.js";
import { serveSite } from "./site.js";
import { makeAdapter } from "./usb.js";

export { expect };
/** What follows `--reader` for one reader of each family. The ThingMagic has saved a region. */
export const FAMILIES = ["m100-bb", "r600", "chainway-a5", "uhfreader-288", "mercury-m7e --region 1"];

const executablePath =
  process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
];

/** About one Chromium in twenty starts unable to load anything under umockdev, and is started again. */
async function launch(profile, options, probe) {
  for (let tries = 1; ; tries++) {
    const context = await chromium.launchPersistentContext(profile, { executablePath, args: QUIET, ...options });
    try {
      await context.pages()[0].goto(probe, { timeout: 15_000 });
      return context;
    } catch (error) {
      await context.close();
      if (tries === 4) throw error;
    }
  }
}

function denyStorage() {
  IDBFactory.prototype.open = () => {
    throw new DOMException("", "SecurityError");
  };
}

/** Options for `open`. */
export const STORAGE_TROUBLES = {
  denied: { before: denyStorage, serviceWorkers: "block" },
  full: { quotaSize: 1, serviceWorkers: "block" },
};

/** Headless Chromium never hides a tab, so this does to a page what hiding does, while `window.isHidden` is set. */
export function hideable() {
  const timeout = setTimeout;
  const frame = requestAnimationFrame;
  Object.defineProperty(document, "hidden", { get: () => Boolean(window.isHidden) });
  window.setTimeout = (callback, delay) => timeout(callback, document.hidden ? Math.max(delay, 1000) : delay);
  window.requestAnimationFrame = (callback) => (document.hidden ? 0 : frame(callback));
}

/** What a user does on a page, by the names that a user sees. */
export function user(page) {
  const button = (name) => page.getByRole("button", { name, exact: true });
  const labelled = (name) => page.getByLabel(name, { exact: true });
  const press = (name) => button(name).first().click();
  return {
    page,
    button,
    labelled,
    press,
    alert: page.getByRole("alert"),
    number: async (name) => Number(await labelled(name).textContent()),
    goTo: (name) => page.getByRole("navigation").getByRole("link", { name, exact: true }).click(),
    sees: (text) => expect(page.getByText(text).first()).toBeVisible(),
    give: (name, contents, file = "file.txt") =>
      labelled(name).setInputFiles({ name: file, mimeType: "", buffer: Buffer.from(contents) }),
    isIdle: () => expect(labelled("Progress")).toHaveCount(0),
    async connect() {
      await press("Connect");
      await expect(labelled("Connection")).toContainText("baud");
    },
    /** Agrees in the dialog, whose button may have the name of one behind it. */
    agree: (name) => page.getByRole("dialog").getByRole("button", { name, exact: true }).click(),
    async openTag(epc) {
      await page.evaluate((hash) => (location.hash = hash), `#/memory/${epc}`);
      await expect(page.locator(".epc")).toHaveText(epc === "empty" ? "(empty)" : epc);
      await expect(labelled("EPC word 1")).toBeVisible();
      await this.isIdle();
    },
    async stop() {
      await press("Stop");
      await expect(button("Start")).toBeEnabled();
    },
    async readTags(count) {
      await press("Start");
      await expect(labelled("Unique tags")).toHaveText(String(count));
      await this.stop();
    },
    async download(name) {
      const [download] = await Promise.all([page.waitForEvent("download"), press(name)]);
      return readFileSync(await download.path());
    },
    async csv(name = "Export CSV") {
      const [columns, ...rows] = String(await this.download(name))
        .trimEnd()
        .split("\n")
        .map((line) => line.split(","));
      return rows.map((cells) => Object.fromEntries(columns.map((column, at) => [column, cells[at]])));
    },
  };
}

/** Notes each thing that the page must never do: throw, break its own policy, or call another site. */
function watchForComplaints(context, complaints, { origin, mayCrash }) {
  context.on("request", (request) => {
    if (!request.url().includes(origin)) complaints.push(`asked for ${request.url()}`);
  });
  if (mayCrash) return;
  context.on("weberror", (thrown) => complaints.push(String(thrown.error())));
  context.on("console", (message) => {
    if (message.text().includes("Content Security Policy")) complaints.push(message.text());
  });
}

export const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright finds a fixture's needs in this pattern.
  open: async ({}, use) => {
    const endings = [];
    const complaints = [];
    await use(async (flags = "--reader m100-bb", { before, mayCrash, quotaSize, ...options } = {}) => {
      const folder = mkdtempSync(join(tmpdir(), "backscatter-"));
      endings.push(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
      const [sim, site] = await Promise.all([startSimulator(flags), serveSite(folder)]);
      endings.push(sim.stop, site.stop);

      const usb = makeAdapter(folder, sim.path);
      usb.grantTo(site.origin);
      const env = { ...process.env, ...usb.environment };
      const context = await launch(usb.profile, { env, ...handicap.launch, ...options }, `${site.url}icon.svg`);
      endings.push(() => context.close());
      context.setDefaultTimeout(30_000);
      watchForComplaints(context, complaints, { origin: site.origin, mayCrash });

      if (handicap.before) await context.addInitScript(handicap.before);
      if (before) await context.addInitScript(before);
      const [page] = context.pages();
      if (quotaSize) {
        // Before the page opens its database, since Chromium goes by the free space that it found then.
        const session = await context.newCDPSession(page);
        await session.send("Storage.overrideQuotaForOrigin", { origin: site.origin, quotaSize });
      }
      await page.goto(site.url);

      const plugInAnother = async (secondFlags) => {
        const second = await startSimulator(secondFlags);
        endings.unshift(second.stop);
        usb.plugSecond(second.path);
        return second;
      };
      const takePortAway = () => {
        // Held open, or another test's simulator would get the pty's number, and this page that reader.
        const pty = openSync(sim.path, constants.O_RDONLY | constants.O_NOCTTY);
        endings.unshift(() => closeSync(pty));
        return sim.stop();
      };
      return { ...user(page), sim, site, usb, context, plugInAnother, takePortAway };
    });
    for (const end of endings.reverse()) await end();
    expect(complaints).toEqual([]);
  },
});
