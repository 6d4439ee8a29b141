import { execFileSync } from "node:child_process";
import { appendFileSync, copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "./rig/index.js";

const isCached = (app) => app.page.waitForFunction(() => navigator.serviceWorker.controller);

test("after one visit it works with no server, workbooks too, and can be installed", async ({ open }) => {
  const app = await open("--reader r600");
  await isCached(app);
  const session = await app.context.newCDPSession(app.page);
  const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
  expect(installabilityErrors).toEqual([]);
  app.site.stop();
  await app.page.reload();
  await app.connect();
  await app.readTags(12);
  expect(app.page.workers()).toEqual([]);
  expect((await app.download("Export xlsx")).subarray(0, 2).toString()).toBe("PK");
});

test("an update is offered, not forced, and a half-published one is not taken", async ({ open }) => {
  const app = await open("--reader r600");
  await isCached(app);
  const version = () => app.page.evaluate(() => window.version);
  const lookForUpdate = () =>
    app.page.evaluate(async () => {
      const { installing } = await (await navigator.serviceWorker.ready).update();
      while (installing?.state === "installing") await new Promise((resume) => setTimeout(resume, 50));
    });
  const publish = () => execFileSync("node", ["scripts/offline.js", app.site.root]);
  appendFileSync(join(app.site.root, "start.js"), "window.version = 2;");
  publish();
  appendFileSync(join(app.site.root, "start.js"), "window.version = 3;");
  await lookForUpdate();
  await expect(app.button("Reload to update")).toBeHidden();

  await app.connect();
  await app.press("Start");
  publish();
  await lookForUpdate();
  await expect(app.button("Reload to update")).toBeVisible();
  await expect(app.button("Stop")).toBeEnabled();
  await app.page.reload();
  await expect(app.button("Reload to update")).toBeVisible();
  expect(await version()).toBeUndefined();
  await Promise.all([app.page.waitForEvent("load"), app.press("Reload to update")]);
  await expect.poll(version).toBe(3);
});

test("a development server leaves no service worker, and removes one that it finds", async ({ open }) => {
  const app = await open("--reader r600");
  await isCached(app);
  // Trunk serves this file as it is.
  copyFileSync("static/service-worker.js", join(app.site.root, "service-worker.js"));
  await app.page.evaluate(async () => void (await navigator.serviceWorker.ready).update());

  const leftBehind = () =>
    app.page.evaluate(async () => [...(await navigator.serviceWorker.getRegistrations()), ...(await caches.keys())]);
  await expect.poll(leftBehind).toEqual([]);
  appendFileSync(join(app.site.root, "start.js"), "window.version = 2;");
  await app.page.reload();
  await expect.poll(() => app.page.evaluate(() => window.version)).toBe(2);
  await expect.poll(leftBehind).toEqual([]);
});

for (const [colorScheme, width] of [
  ["light", 1280],
  ["dark", 360],
]) {
  test(`every page is accessible and fits at ${width} px in ${colorScheme}`, async ({ open }) => {
    const app = await open("--reader m100-bb", { colorScheme, viewport: { width, height: 800 } });
    const check = async () => {
      await app.page.evaluate(readFileSync("node_modules/axe-core/axe.min.js", "utf8"));
      for (const details of await app.page.locator("details").all())
        await details.evaluate((element) => (element.open = true));
      const { violations } = await app.page.evaluate(() => window.axe.run({ preload: false }));
      expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`)).toEqual([]);
      expect(await app.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    };
    const [{ epc }] = await app.sim.tags();
    await app.button("Connect").waitFor();
    await check();
    await app.connect();
    await app.give("Expected list", `epc,name\n${epc},Bolt\n3.0E+23,Nut`);
    await app.readTags(12);
    await check();
    for (const [route, button, shown] of [
      [`inventory/locate/${epc}`, "Start locating", / dBm$/],
      [`memory/${epc}`, "Read the block map", "Block 15"],
      ["encode", "Preview", "A batch holds"],
      ["configuration", "Read again", "Transmit power"],
      ["diagnostics", "Run health check", "Health report"],
      ["console", "Save capture", "Inventory: tag"],
    ]) {
      await app.page.goto(`${app.site.url}#/${route}`);
      await app.press(button);
      await app.sees(shown);
      await check();
    }
  });
}

test("a tag is read and rewritten by keyboard alone", async ({ open }) => {
  const app = await open("--reader r600 --tags 1");
  const [{ epc }] = await app.sim.tags();
  const tabTo = async (control) => {
    await expect(control).toBeEnabled();
    const hasFocus = () => control.evaluate((element) => element === document.activeElement);
    for (let step = 0; step < 120 && !(await hasFocus()); step++) {
      await app.page.keyboard.press("Tab");
    }
    await expect(control).toBeFocused();
  };
  for (const control of [app.button("Connect"), app.button("Start"), app.page.getByRole("link", { name: epc })]) {
    await tabTo(control);
    await app.page.keyboard.press("Enter");
  }
  await tabTo(app.labelled("New EPC"));
  await app.page.keyboard.type("ABCD");
  await tabTo(app.button("Write EPC"));
  await app.page.keyboard.press("Space");
  await app.sees("The EPC is now ABCD");
});
