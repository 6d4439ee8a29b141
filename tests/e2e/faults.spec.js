import { expect, FAMILIES, hideable, test } from "./rig/index.js";

async function replug(app) {
  app.usb.unplug();
  await expect(app.alert.last()).toContainText("unplugged");
  await expect(app.labelled("Connection")).not.toContainText("baud");
  app.usb.plug();
  await expect(app.labelled("Connection")).toContainText("baud");
}

async function keepsReading(app) {
  const before = await app.number("Total reads");
  await expect.poll(() => app.number("Total reads")).toBeGreaterThan(before + 20);
}

for (const reader of FAMILIES) {
  test(`${reader}: a cable is pulled during an inventory, a write and a sweep`, async ({ open }) => {
    const app = await open(`--reader ${reader} --tags 4`);
    await app.connect();
    await app.press("Start");
    await expect(app.labelled("Unique tags")).toHaveText("4");
    await replug(app);
    await expect(app.labelled("Unique tags")).toHaveText("4");
    await app.sees("Radio off");
    expect(await app.sim.isTransmitting()).toBe(false);

    await app.page.getByRole("link", { name: (await app.sim.tags())[0].epc, exact: true }).click();
    await app.labelled("Data in hex").fill("1234".repeat(32));
    await app.isIdle();
    await app.press("Write data");
    await expect.poll(async () => (await app.sim.tags())[0].banks.user, { intervals: [2] }).toMatch(/^1234/);
    await replug(app);
    await expect(app.labelled("Data in hex")).toHaveValue("1234".repeat(32));
    await app.press("Read the tag");
    await expect(app.labelled("User word 31")).toHaveValue((await app.sim.tags())[0].banks.user.slice(-4));

    await app.goTo("Configuration");
    await expect(app.labelled("Transmit power")).not.toHaveValue("");
    const power = await app.labelled("Transmit power").inputValue();
    await app.goTo("Diagnostics");
    await app.press("Run margin test");
    await app.sees("Tested up to");
    await replug(app);
    // These two have no serial number that would show it to be the same reader.
    if (["m100-bb", "r600"].includes(reader)) await app.agree("Put the settings back");
    await app.sees("is put back");
    await app.goTo("Configuration");
    await expect(app.labelled("Transmit power")).toHaveValue(power);
  });

  test(`${reader}: an inventory outlasts a restart, and silence is named`, async ({ open }) => {
    const app = await open(`--reader ${reader}`);
    await app.connect();
    await app.press("Start");
    await keepsReading(app);
    await app.sim.tell("restart");
    await app.page.waitForTimeout(500);
    await keepsReading(app);
    await app.sim.tell("fault mute on");
    await expect(app.alert).toContainText(/stopped answering|did not confirm|did not answer/);
    await app.sim.tell("fault mute off");
    await app.press("Start");
    await keepsReading(app);
  });

  test(`${reader}: 100 connects and disconnects in a row`, async ({ open }) => {
    const app = await open(`--reader ${reader}`);
    for (let round = 0; round < 100; round++) {
      await app.press("Connect");
      await app.button("Stop transmitting").waitFor();
      await app.press("Disconnect");
    }
    await app.connect();
    await app.readTags(12);
  });

  test(`${reader}: it reads on in a hidden tab`, async ({ open }) => {
    const app = await open(`--reader ${reader}`, { before: hideable });
    const sent = async () => (await app.sim.tags()).reduce((sum, tag) => sum + tag.reads_sent, 0);
    await app.connect();
    await app.press("Start");
    await app.page.evaluate(() => (window.isHidden = true));
    await expect.poll(sent).toBeGreaterThan((await sent()) + 400);
    await app.page.evaluate(() => (window.isHidden = false));
    await app.stop();
    await expect(app.labelled("Total reads")).toHaveText(String(await sent()));
  });
}

test("a port that will not open is explained", async ({ open }) => {
  const app = await open();
  // Root can open a port that is held, so here it is taken away. Chromium reports both alike.
  await app.takePortAway();
  await app.press("Connect");
  await expect(app.alert).toContainText("Another program or tab may hold the port");
  await expect(app.button("Connect")).toBeEnabled();
});

test("a panic shows a message, stops the radio, and offers a reload", async ({ open }) => {
  const app = await open("--reader chainway-a5", { mayCrash: true });
  await app.connect();
  await app.press("Start");
  await expect(app.labelled("Unique tags")).toHaveText("12");
  // Leptos panics when the document will not make an element.
  await app.page.evaluate(() => {
    document.createElement = () => {
      throw new Error("no more elements");
    };
  });
  await app.goTo("Console");
  await expect(app.alert).toContainText("fault of its own");
  await expect.poll(async () => (await app.sim.requests()).slice(-2).join()).toContain("A55A00088C840D0A");
  await app.press("Reload");
  await app.connect();
});

async function powerOf(app) {
  await app.goTo("Configuration");
  await expect(app.labelled("Transmit power")).not.toHaveValue("");
  return app.labelled("Transmit power").inputValue();
}

test("one reader's power is not put into another of its model unasked", async ({ open }) => {
  const app = await open("--reader r600 --tags 2");
  await app.connect();
  await powerOf(app);
  await app.labelled("Transmit power").fill("20");
  await app.press("Apply");
  await app.sees("Applied and read back");
  await app.goTo("Diagnostics");
  await app.press("Run margin test");
  await app.sees("Tested up to");

  app.usb.unplug();
  await expect(app.alert.last()).toContainText("unplugged");
  await app.plugInAnother("--reader r600 --tags 2");
  await app.sees("Transmit power is 26 dBm, and was 20 dBm");
  await app.agree("Cancel");
  expect(await powerOf(app)).toBe("26");
});

test("an adapter that was there all along is not taken for the one that left", async ({ open }) => {
  const app = await open("--reader m100-bb");
  await app.connect();
  const other = await app.plugInAnother("--reader r600");
  await expect.poll(() => app.page.evaluate(async () => (await navigator.serial.getPorts()).length)).toBe(2);
  app.usb.unplug();
  await expect(app.alert.last()).toContainText("unplugged");
  await app.page.waitForTimeout(2000);
  expect(await other.requests()).toEqual([]);

  app.usb.plug();
  await app.agree("Connect to it");
  await expect(app.labelled("Connection")).toContainText("M100");
});
