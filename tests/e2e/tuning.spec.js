// The Inventory as a technician's bench: its layout, the power, and the search for the best settings.

import { expect, test } from "./rig/index.js";

for (const viewport of [
  { width: 1366, height: 768 },
  { width: 360, height: 640 },
]) {
  test(`at ${viewport.width} px the tags have the room, under a header of one height`, async ({ open }) => {
    const app = await open("--reader chainway-a5", { viewport });
    const headerHeight = async () => (await app.page.getByRole("banner").boundingBox()).height;
    const unconnected = await headerHeight();
    await app.connect();
    await app.readTags(12);
    expect(await headerHeight()).toBe(unconnected);

    const row = app.page.getByRole("row").nth(1);
    const count = await row.getByRole("cell").nth(2).boundingBox();
    const table = await app.labelled("Tags").boundingBox();
    expect(count.x + count.width).toBeLessThanOrEqual(table.x + table.width);
    expect(count.y).toBeLessThan(viewport.width > 1000 ? viewport.height / 3 : viewport.height - 3 * count.height);
    expect(await app.page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
  });
}

test("a power that is out of range is refused, and the field shows the reader's again", async ({ open }) => {
  const app = await open("--reader m100-bb");
  await app.connect();
  await expect(app.labelled("Power")).toHaveValue("26");
  await app.labelled("Power").fill("99");
  await app.labelled("Power").press("Enter");
  await expect(app.alert).toContainText("99 dBm is outside");
  await expect(app.labelled("Power")).toHaveValue("26");
});

test("the best settings leave the stray out, and change nothing until Apply", async ({ open }) => {
  const app = await open("--reader chainway-a5 --tags 4 --collisions");
  // The wanted tags need 9 dBm, and the stray 24.6.
  for (const [tag, metres] of [1, 1, 1, 6].entries()) await app.sim.tell(`move ${tag} ${metres}`);
  const wanted = (await app.sim.tags()).slice(0, 3).map((tag) => tag.epc);
  await app.give("Expected list", wanted.join("\n"));
  await app.connect();
  await expect(app.labelled("Power")).toHaveValue("30");

  await app.page.getByText("Find the best settings").click();
  await app.press("Find the best settings");
  await expect(app.labelled("Recommendation")).toContainText("for 3 wanted tags", { timeout: 90_000 });
  expect(await app.sim.isTransmitting()).toBe(false);
  await expect(app.labelled("Power")).toHaveValue("30");

  await app.press("Apply");
  await expect.poll(async () => Number(await app.labelled("Power").inputValue())).toBeLessThan(24);
  await app.readTags(3);
  await expect(app.labelled("Missing")).toHaveText("0");
  expect((await app.sim.tell("report")).flash_writes).toBe(0);
});

test("the browser asks before the tab is closed in mid-batch", async ({ open }) => {
  const app = await open("--reader r600 --tags 0");
  await app.connect();
  await app.goTo("Encode");
  await app.labelled("EPCs, one on each line").fill("AAAA0001");
  await app.press("Preview");
  await app.press("Start encoding");
  await app.sees("Present a tag");

  const asked = app.page.waitForEvent("dialog");
  await app.page.close({ runBeforeUnload: true });
  expect((await asked).type()).toBe("beforeunload");
  await (await asked).dismiss();
  await app.sees("Present a tag");
});
