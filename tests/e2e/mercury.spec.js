import { expect, test } from "./rig/index.js";

const SET_REGION = /^FF..97/;

test("a ThingMagic gets the region that the user picks, and reports frequency and phase", async ({ open }) => {
  const app = await open("--reader mercury-nano --fault bootloader");
  const regionsSet = async () => (await app.sim.requests()).filter((request) => SET_REGION.test(request));
  await app.connect();
  await app.press("Start");
  await expect(app.button("Set the region")).toBeDisabled();
  await app.agree("Cancel");
  expect(await regionsSet()).toEqual([]);

  await app.press("Start");
  await app.labelled("Region").selectOption({ label: "Europe" });
  await app.agree("Set the region");
  await expect(app.labelled("Unique tags")).toHaveText("12");
  await app.stop();
  expect(await regionsSet()).toHaveLength(1);
  expect(await app.sim.tell("report")).toMatchObject({ transmitting: false, flash_writes: 0 });

  for (const row of await app.csv()) {
    expect(row.frequency_mhz).toMatch(/^86[5-7]\./);
    expect(row.phase_deg).toMatch(/^\d+/);
  }
});

test("a brown-out is named with its remedy, and the remedy works", async ({ open }) => {
  const app = await open("--reader mercury-nano --region 13 --fault brown-out");
  const setPower = async (dbm) => {
    await app.goTo("Configuration");
    await expect(app.labelled("Transmit power")).not.toHaveValue("");
    await app.labelled("Transmit power").fill(dbm);
    await app.press("Apply");
    await app.sees("Applied and read back");
    await app.goTo("Inventory");
  };
  await app.connect();
  await setPower("26");
  await app.press("Start");
  await expect(app.alert).toContainText("brown-out");
  await expect(app.alert).toContainText("Lower the power");

  await app.press("Stop transmitting");
  await setPower("18");
  await app.press("Clear");
  await app.press("Start");
  await expect(app.labelled("Unique tags")).not.toHaveText("0");
});
