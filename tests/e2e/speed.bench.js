// Measures the release build through real Web Serial, and prints the figures. `scripts/bench` runs it.

import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";

import { expect, FAMILIES, hideable, test } from "./rig/index.js";

const PATIENT = { timeout: 600_000 };
const say = (text) => console.log(`* ${text}`);

async function started(open, flags, options) {
  const app = await open(flags, options);
  const session = await app.context.newCDPSession(app.page);
  await session.send("Performance.enable");
  const metrics = async () =>
    Object.fromEntries((await session.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]));
  await app.connect();
  await app.press("Start");
  return {
    ...app,
    async load(seconds) {
      const readsBefore = await app.number("Total reads");
      const before = await metrics();
      await new Promise((resume) => setTimeout(resume, seconds * 1000));
      const after = await metrics();
      const reads = (await app.number("Total reads")) - readsBefore;
      const busy = after.TaskDuration - before.TaskDuration;
      const time = after.Timestamp - before.Timestamp;
      const rate = Math.round(reads / time);
      const percent = Math.round((100 * busy) / time);
      const microseconds = ((1e6 * busy) / reads).toFixed(1);
      return `${rate} reads a second, main thread ${percent}% busy, ${microseconds} µs a read`;
    },
    async memory() {
      await session.send("HeapProfiler.collectGarbage");
      const wasm = await app.page.evaluate(
        async () => (await import(document.querySelector("[data-js]").dataset.js)).initSync().memory.buffer.byteLength,
      );
      return `${((wasm + (await metrics()).JSHeapUsedSize) / 1e6).toFixed(1)} MB`;
    },
  };
}

for (const reader of FAMILIES) {
  test(`throughput of ${reader}`, async ({ open }) => {
    const app = await started(open, `--reader ${reader} --tags 20000 --rate 9600`);
    const load = await app.load(20);
    await app.stop();
    await app.page.waitForTimeout(1000);
    const sent = (await app.sim.tags()).reduce((sum, tag) => sum + tag.reads_sent, 0);
    say(`${reader}, 20,000 tags: ${load}; ${sent - (await app.number("Total reads"))} of ${sent} lost`);
  });
}

test("a Mercury that streams at 921600 baud", async ({ open }) => {
  // A record with all its metadata takes 45 bytes, so this is more than the line can carry.
  const app = await started(open, "--reader mercury-m6e --region 1 --baud 921600 --tags 2000 --rate 2100");
  const load = await app.load(20);
  await app.stop();
  await app.page.waitForTimeout(1000);
  const sent = (await app.sim.tags()).reduce((sum, tag) => sum + tag.reads_sent, 0);
  say(`Mercury at 921600 baud: ${load}; ${sent - (await app.number("Total reads"))} of ${sent} lost`);
});

for (const tags of [10_000, 100_000]) {
  test(`a table of ${tags} tags`, async ({ open }) => {
    const app = await started(open, `--reader chainway-a5 --tags ${tags} --rate 9600`);
    await expect.poll(() => app.number("Unique tags"), PATIENT).toBe(tags);
    say(`${tags} tags: ${await app.load(20)}`);
    const frame = await app.labelled("Tags").elementHandle();
    const filter = await app.labelled("Filter").elementHandle();
    const headings = await app.page.locator("th button").elementHandles();
    await app.page.evaluate(() => {
      window.longTasks = [];
      new PerformanceObserver((list) =>
        window.longTasks.push(...list.getEntries().map((task) => task.duration)),
      ).observe({ type: "longtask" });
    });
    const long = async () => JSON.stringify(await app.page.evaluate(() => window.longTasks.splice(0)));
    const pause = () => app.page.waitForTimeout(200);
    for (let step = 1; step <= 20; step++)
      await frame
        .evaluate((element, share) => element.scrollTo(0, share * element.scrollHeight), step / 20)
        .then(pause);
    const scrolling = await long();
    for (const heading of [...headings, headings[0]]) await heading.click().then(pause);
    const sorting = await long();
    for (const text of ["3", "30", "0e4", "0E40 0000 1", "sgtin", "pallet", "00614141123452", ""])
      await filter.fill(text).then(pause);
    const filtering = await long();
    for (const form of ["CSV", "JSON", "reads", "xlsx"]) {
      const button = await app.page.$(`[aria-label="Export ${form}"]`);
      await Promise.all([app.page.waitForEvent("download", PATIENT), button.click()]);
    }
    const exporting = await long();
    say(
      `${tags} tags, tasks over 50 ms: scrolling ${scrolling}, sorting ${sorting}, filtering ${filtering}, exporting ${exporting}`,
    );
    say(`${tags} tags: ${await app.memory()}`);
  });
}

test("ten million reads", async ({ open }) => {
  const app = await started(open, "--reader chainway-a5 --tags 1000 --rate 80000");
  for (const millions of [2, 6, 10]) {
    await expect.poll(() => app.number("Total reads"), PATIENT).toBeGreaterThan(millions * 1e6);
    say(`${millions} million reads of 1,000 tags: ${await app.memory()}`);
  }
});

test("R600 turnaround", async ({ open }) => {
  const app = await started(open, "--reader r600", { before: hideable });
  for (const hidden of [false, true]) {
    await app.page.evaluate((hidden) => (window.isHidden = hidden), hidden);
    await app.sim.tell("report");
    await new Promise((resume) => setTimeout(resume, 10_000));
    const { turnaround_ms } = await app.sim.tell("report");
    say(`R600 summary to next round, ${hidden ? "hidden" : "visible"}: median ${turnaround_ms.toFixed(2)} ms`);
  }
});

test("first load, connecting, and a long list", async ({ open }) => {
  const app = await open("--reader chainway-c8");
  await app.button("Connect").waitFor();
  const fetched = await app.page.evaluate(() => performance.getEntriesByType("resource").map((entry) => entry.name));
  const files = new Set(["index.html", "service-worker.js", ...fetched.map((url) => basename(url))]);
  let bytes = 0;
  for (const file of files) bytes += gzipSync(readFileSync(join(app.site.root, file))).length;
  say(`First load: ${Math.round(bytes / 1000)} kB gzipped`);

  const timed = async (name, act, label, text) => {
    const output = await app.page.evaluateHandle(() => document.body);
    await output.evaluate((body) =>
      ["click", "change"].forEach((event) =>
        body.addEventListener(event, () => (window.began = performance.now()), true),
      ),
    );
    await act();
    await app.page.waitForFunction(
      (text) => document.body.innerText.includes(text) && (window.ended = performance.now()),
      text,
    );
    await expect(app.labelled(label)).toBeVisible();
    say(`${name}: ${Math.round(await app.page.evaluate(() => window.ended - window.began))} ms`);
  };
  await timed("Connecting to a Chainway", () => app.press("Connect"), "Connection", "115200 baud");
  const rows = Array.from(
    { length: 100_000 },
    (_, row) => `Item ${row};3074257BF7194E40${row.toString(16).padStart(8, "0")};Shelf ${row % 97}`,
  );
  await timed(
    "Loading 100,000 rows of CSV",
    () => app.give("Expected list", `name;epc;place\n${rows.join("\n")}`),
    "Missing",
    "100000 expected",
  );
  await app.labelled("Show").selectOption({ label: "Missing" });
  const workbook = await app.download("Export xlsx");
  await timed(
    "Loading 100,000 rows of xlsx",
    () => app.give("Expected list", workbook, "list.xlsx"),
    "Missing",
    "list.xlsx: 100000",
  );
});
