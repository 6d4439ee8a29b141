import { expect, test } from "./rig/index.js";

// A region and one more setting to change, and the button that brings the factory settings back, if any.
const FAMILIES = {
  "m100-bb": { region: "Europe", other: "Q", value: "7" },
  r600: { region: "ETSI", other: "Antenna detector", value: "6" },
  "chainway-a5": { region: "Europe", other: "Temperature limit", value: "66", reset: "Factory reset" },
  "uhfreader-188": { region: "Europe", other: "Scan time", value: "700" },
  "mercury-m7e --region 1": { region: "Europe", other: "Write power", value: "18" },
};

async function openSettings(open, flags) {
  const app = await open(flags);
  await app.connect();
  await app.goTo("Configuration");
  await expect(app.labelled("Transmit power")).not.toHaveValue("");
  return app;
}

for (const [reader, { region, other, value, reset }] of Object.entries(FAMILIES)) {
  test(`${reader}: settings are changed, exported, reset and restored`, async ({ open }) => {
    let app = await openSettings(open, `--reader ${reader}`);
    expect((await app.sim.tell("report")).flash_writes).toBe(0);
    await app.labelled("Transmit power").fill("20");
    await app.labelled("Region").selectOption({ label: region });
    if (!reader.startsWith("mercury")) await app.sees("Frequencies: 865");
    await app.labelled(other).fill(value);
    await app.press("Apply");
    await app.sees("Applied and read back");
    // A Mercury's frequencies are known only once it has chosen them.
    if (reader.startsWith("mercury")) await expect(app.labelled("Hop table")).toHaveValue(/865/);
    const profile = await app.download("Export profile");
    expect(JSON.parse(profile)).toMatchObject({ version: 1, settings: { power_dbm: 20, region } });

    if (reset) {
      await app.press(reset);
      await app.page.getByRole("dialog").getByRole("button", { name: reset }).click();
    } else {
      // These families have no factory reset, so a new reader stands in.
      app = await openSettings(open, `--reader ${reader}`);
    }
    await expect(app.labelled("Transmit power")).not.toHaveValue("20");
    await app.give("Import profile", profile);
    await expect(app.labelled("Differences")).toContainText("20 dBm");
    await app.press("Apply");
    await app.sees("Applied and read back");
    expect(JSON.parse(await app.download("Export profile"))).toEqual(JSON.parse(profile));
  });
}

test("the page follows a change of baud rate and address", async ({ open }) => {
  const app = await openSettings(open, "--reader r600");
  await app.labelled("Baud rate").selectOption({ label: "38400" });
  await app.labelled("Address").fill("5");
  await app.press("Apply");
  await app.sees("Applied and read back");
  await expect(app.labelled("Connection")).toContainText("38400");
  await app.goTo("Inventory");
  await app.readTags(12);
});

test("a refused value is marked and kept, and a bad one is never sent", async ({ open }) => {
  const app = await openSettings(open, "--reader r600 --quirks");
  await app.labelled("Transmit power").fill("99");
  await app.press("Apply");
  await expect(app.alert).toContainText("outside 0 to 33 dBm");
  await app.labelled("Transmit power").fill("33");
  await app.labelled("Working antenna").fill("2");
  await app.press("Apply");
  await expect(app.alert).toContainText("0x48");
  await expect(app.labelled("Transmit power")).toHaveValue("33");
  await app.sees("✓ Read back");
});

/** Runs in the page, since a job may be over before the test's next step gets there. */
function typeOnceBusy(entries) {
  const watcher = new MutationObserver(() => {
    if (!document.querySelector("progress")) return;
    watcher.disconnect();
    for (const { field, text } of entries) {
      field.value = text;
      field.dispatchEvent(new Event("input", { bubbles: true }));
    }
  });
  watcher.observe(document.body, { childList: true, subtree: true });
}

test("what is typed while Apply runs waits for the next Apply", async ({ open }) => {
  const app = await openSettings(open, "--reader m100-bb");
  await app.labelled("Transmit power").fill("20");
  await app.isIdle();
  await app.page.evaluate(typeOnceBusy, [
    { field: await app.labelled("Transmit power").elementHandle(), text: "21" },
    { field: await app.labelled("Q").elementHandle(), text: "7" },
  ]);
  await app.press("Apply");
  await app.sees("Applied and read back");
  await expect(app.labelled("Differences")).toContainText(/Transmit power20 dBm21 dBm.*Q47/);
});
