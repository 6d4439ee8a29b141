import { expect, FAMILIES, test } from "./rig/index.js";

async function openPage(open, flags, page) {
  const app = await open(flags);
  await app.connect();
  await app.goTo(page);
  return app;
}

for (const reader of FAMILIES) {
  test(`${reader}: the health check names a fault, and what got worse`, async ({ open }) => {
    const app = await openPage(open, `--reader ${reader}`, "Diagnostics");
    const report = app.page.getByRole("region", { name: "Health report" });
    await app.press("Run health check");
    await expect(report).toContainText("No problem found");
    await app.give("Load a baseline", await app.download("Save as HTML"));
    await app.sim.tell("fault weak-tag on");
    await app.press("Run health check");
    await expect(report).toContainText("That is a weak tag");
    await expect(app.labelled("Worse than the baseline")).toContainText("Weakest tag");
    await app.press("Run health check");
    await app.press("Cancel");
    await app.isIdle();
    await expect(report).toHaveCount(0);
    expect(await app.sim.isTransmitting()).toBe(false);
  });

  test(`${reader}: a capture replays to the same table`, async ({ open }) => {
    const app = await openPage(open, `--reader ${reader}`, "Inventory");
    // A capture has the time at which a frame arrived, and the live table that at which it was taken.
    const noTimes = { first_seen: "", last_seen: "", strongest_at: "" };
    const table = async () => (await app.csv()).map((row) => ({ ...row, ...noTimes }));
    await app.readTags(12);
    const live = await table();
    await app.goTo("Console");
    const capture = await app.download("Save capture");
    await app.give("Open capture", capture.subarray(0, capture.length / 2));
    await expect(app.alert).toContainText("cut off");
    await app.give("Open capture", capture);
    await expect(app.alert).toHaveCount(0);
    await app.goTo("Inventory");
    await app.sees("replayed from a capture");
    expect(await table()).toEqual(live);
  });
}

test("the spectrum shows an interferer, and the carrier turns itself off", async ({ open }) => {
  const app = await openPage(open, "--reader m100-bb --fault interferer", "Diagnostics");
  await app.press("Start scanning");
  await expect(app.page.getByRole("img", { name: "Noise (dBm)" })).toBeVisible();
  await app.press("Stop scanning");
  const spectrum = await app.csv("Export spectrum as CSV");
  const peaks = spectrum.map((row) => Number(row.noise_peak_dbm));
  expect(Math.max(...peaks)).toBeGreaterThan(-40);
  await app.press("Turn the carrier on");
  await expect.poll(app.sim.isTransmitting).toBe(true);
  await app.isIdle();
  expect(await app.sim.isTransmitting()).toBe(false);
});

test("the antenna sweep and the margin test recover what was simulated", async ({ open }) => {
  const app = await openPage(open, "--reader r600 --tags 4", "Diagnostics");
  await app.press("Measure antennas");
  await expect(app.labelled("Ports")).toContainText("nothing connected");
  await app.press("Run margin test");
  await app.sees("lowest power that finds all 4 tags");
  const tags = await app.sim.tags();
  for (const row of await app.csv("Export margins as CSV")) {
    expect(Math.abs(row.turn_on_dbm - tags.find((tag) => tag.epc === row.epc).turn_on_dbm)).toBeLessThan(2);
  }
  expect((await app.sim.tell("report")).flash_writes).toBe(0);
});

test("a command is framed and explained, and an unsafe one asks first", async ({ open }) => {
  const app = await openPage(open, "--reader m100-bb", "Console");
  await app.labelled("Opcode").fill("B7");
  await app.press("Send command");
  await app.press("Get power: 26 dBm");
  await expect(app.labelled("Fields")).toContainText("Hundredths of a dBm0A 282600");
  await app.labelled("Opcode").fill("09");
  await app.press("Send command");
  await app.sees("erases the module's stored settings");
  await app.page.keyboard.press("Escape");
  await app.isIdle();
  expect((await app.sim.requests()).at(-1)).toBe("BB00B70000B77E");
});

for (const reader of FAMILIES) {
  test(`${reader}: the reader check writes only the tag that is picked, and its file opens`, async ({ open }) => {
    const app = await openPage(open, `--reader ${reader} --quirks --chips mixed --tags 3`, "Diagnostics");
    const banks = async () => (await app.sim.tags()).map((tag) => tag.banks);
    const before = await banks();
    await app.press("Run reader check");
    await app.sees("0 not understood.");
    await expect(app.button("Check again, with a write")).toBeDisabled();

    const { epc } = (await app.sim.tags())[2];
    await app.labelled("Spare tag").selectOption({ label: epc });
    await app.press("Check again, with a write");
    await app.agree("Write this tag");
    await expect(app.labelled("Commands tried")).toContainText(`Write it back to ${epc.slice(-4)}Answered`);
    expect(await banks()).toEqual(before);

    const file = await app.download("Save reader check");
    expect(JSON.parse(String(file).split("\n")[0]).reader_check).toMatchObject({ version: 1, is_complete: true });
    await app.goTo("Console");
    await app.give("Open capture", file);
    await app.sees("Its tags are in Inventory");
  });
}
