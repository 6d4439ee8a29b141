import { expect, FAMILIES, test } from "./rig/index.js";

const DIALECTS = {
  "m100-bb": "M100 (BB",
  "m100-aa": "M100 (AA",
  r600: "R600",
  "chainway-a5": "Chainway (A5",
  "chainway-c8": "Chainway (C8",
  "uhfreader-18": "UHFReader (18)",
  "uhfreader-188": "UHFReader (188)",
  "uhfreader-288": "UHFReader (288)",
  "mercury-nano --region 13": "Mercury",
  "mercury-silion": "Mercury",
};

for (const [reader, name] of Object.entries(DIALECTS)) {
  test(`${reader}: the table and the export hold what the reader sent`, async ({ open }) => {
    const app = await open(`--reader ${reader} --tags 12`);
    await app.sim.tell(`add ${"BB7EAADDA0A55AC88C0D0A".repeat(6).slice(0, 124)}`);
    await app.sim.tell("add A004");
    await app.connect();
    await expect(app.labelled("Connection")).toContainText(name);
    await app.readTags(14);
    expect(await app.sim.isTransmitting()).toBe(false);

    const rows = await app.csv();
    const tags = await app.sim.tags();
    expect(Object.keys(rows[0]).slice(0, 10).join()).toBe(
      "epc,pc,tid,reads,rssi_dbm,antenna,frequency_mhz,first_seen,last_seen,identity",
    );
    expect(rows.map((row) => `${row.epc} ${row.reads}`).sort()).toEqual(
      tags.map((tag) => `${tag.epc} ${tag.reads_sent}`).sort(),
    );
    await expect(app.labelled("Total reads")).toHaveText(String(tags.reduce((sum, tag) => sum + tag.reads_sent, 0)));
    for (const { epc } of tags) await expect(app.page.getByRole("link", { name: epc, exact: true })).toHaveCount(1);
  });
}

for (const [flags, found] of [
  ["--reader m100-aa --baud 28800 --fault asleep", /M100.*28800/],
  ["--reader r600 --baud 38400 --address 7 --fault echo", /R600.*38400/],
  ["--reader chainway-c8 --baud 9600 --quirks --fault left-streaming", /Chainway.*9600/],
  ["--reader chainway-a5 --baud 460800 --quirks --fault carrier-left-on", /Chainway.*460800/],
  ["--reader m100-bb --baud 921600 --fault carrier-left-on", /M100.*921600/],
  ["--reader m100-bb --baud 38400 --fault restarts-on-open", /M100.*38400/],
  ["--reader uhfreader-288 --baud 19200 --address 3 --quirks --fault echo", /UHFReader.*19200/],
  ["--reader mercury-m6e --region 1 --baud 921600 --fault left-streaming", /Mercury.*921600/],
  ["--reader mercury-silion --quirks --fault bootloader", /Mercury.*115200/],
]) {
  test(`it finds ${flags}`, async ({ open }) => {
    const app = await open(flags);
    await app.connect();
    await expect(app.labelled("Connection")).toContainText(found);
    expect(await app.sim.tell("report")).toMatchObject({ transmitting: false, flash_writes: 0 });
  });
}

for (const [faults, words] of [
  ["mute", "silence"],
  ["garbled", "unreadable"],
  ["mute --fault echo", "echoed"],
]) {
  test(`when nothing answers, it says ${words}`, async ({ open }) => {
    const app = await open(`--reader r600 --fault ${faults}`);
    await app.press("Connect");
    // Each rate is tried twice, the second time for long enough for a board to restart.
    await expect(app.alert).toContainText(words, { timeout: 90_000 });
    await expect(app.labelled("Connection")).toHaveText("Not connected");
  });
}

test("a long search shows its progress, and what it found is tried first after a reload", async ({ open }) => {
  const app = await open("--reader uhfreader-18 --baud 9600");
  await app.press("Connect");
  await expect(app.labelled("Search")).toBeVisible();
  await expect(app.labelled("Connection")).toContainText(/UHFReader.*9600/);
  await app.press("Disconnect");

  await app.page.reload();
  await app.page.evaluate(() => {
    const open = SerialPort.prototype.open;
    window.rates = [];
    SerialPort.prototype.open = function (options) {
      window.rates.push(options.baudRate);
      return open.call(this, options);
    };
  });
  await app.connect();
  expect(await app.page.evaluate(() => window.rates)).toEqual([9600]);
});

test("family, baud rate and signals can be set by hand", async ({ open }) => {
  const app = await open("--reader r600 --baud 38400 --address 9");
  await app.page.getByText("Connection options").click();
  await app.labelled("Family").selectOption({ label: "R600" });
  await app.labelled("Baud rate").selectOption({ label: "38400" });
  await app.labelled("R600 address").fill("9");
  await app.labelled("DTR and RTS").selectOption({ label: "Both low" });
  await app.connect();
  expect((await app.sim.requests())[0]).toBe("A0030972E2");
});

test("simulated tags stay apart from real ones", async ({ open }) => {
  const app = await open("--reader r600 --tags 3");
  await app.connect();
  await app.readTags(3);
  await app.press("Disconnect");
  await app.press("Try a simulated reader");
  await app.readTags(24);
  await app.press("Disconnect");
  await app.press("Show my own");
  await expect(app.labelled("Unique tags")).toHaveText("3");
});

for (const reader of FAMILIES) {
  test(`${reader}: disconnecting and leaving both stop the radio`, async ({ open }) => {
    const app = await open(`--reader ${reader}`);
    for (const end of [() => app.press("Stop transmitting"), () => app.press("Disconnect"), () => app.page.reload()]) {
      if (!(await app.labelled("Connection").textContent()).includes("baud")) await app.connect();
      await app.press("Start");
      await expect.poll(app.sim.isTransmitting).toBe(true);
      await end();
      await expect.poll(app.sim.isTransmitting).toBe(false);
      await expect(app.page.getByText("Transmitting", { exact: true })).toHaveCount(0);
      await expect(app.labelled("Connection")).not.toContainText("Disconnecting");
    }
  });
}

test("a missing antenna is named, and an empty field is no error", async ({ open }) => {
  const app = await open("--reader r600 --tags 0");
  await app.connect();
  await app.press("Start");
  const seconds = async () => Number((await app.labelled("Elapsed").textContent()).split(":")[1]);
  await expect.poll(seconds).toBeGreaterThanOrEqual(2);
  await expect(app.alert).toHaveCount(0);
  await app.sim.tell("fault antenna-unplugged on");
  await expect(app.alert).toContainText("Antenna 1 is not connected");
});

test("only the rows in sight exist, and they sort and filter", async ({ open }) => {
  const app = await open("--reader chainway-a5 --tags 2000 --rate 4000");
  await app.connect();
  await app.readTags(2000);
  const epcs = (await app.sim.tags()).map((tag) => tag.epc).sort();
  const links = app.page.locator("tbody tr td:first-child a");
  expect(await links.count()).toBeLessThan(40);
  await app.press("EPC");
  await expect(links.first()).toHaveText(epcs[0]);
  await app.labelled("Tags").evaluate((frame) => frame.scrollTo(0, frame.scrollHeight));
  await expect(links.last()).toHaveText(epcs.at(-1));
  await app.labelled("Filter").fill("pallet");
  await expect(links).toHaveCount(1);
  await expect(app.page.locator("tr.quiet")).toHaveCount(1);
});

test("the reader's filter is in sight, and TIDs come with the EPC", async ({ open }) => {
  const app = await open("--reader chainway-a5");
  await app.connect();
  await app.page.getByText("Options", { exact: true }).click();
  await app.labelled("Mask in hex").fill("e2 8");
  await app.labelled("Read the TID too").check();
  await app.sees("EPC starts with E28");
  await app.readTags(2);
  const tags = await app.sim.tags();
  for (const row of await app.csv()) expect(row.tid).toBe(tags.find((tag) => tag.epc === row.epc).banks.tid);
  await app.press("Remove the filter");
  await app.readTags(12);
});

test("RTS is lowered before DTR, in a call of its own", async ({ open }) => {
  const before = () => {
    window.signals = [];
    SerialPort.prototype.setSignals = async (signals) => window.signals.push(signals);
  };
  const app = await open("--reader m100-bb", { before });
  await app.page.getByText("Connection options").click();
  await app.labelled("DTR and RTS").selectOption({ label: "Both low" });
  await app.connect();
  expect(await app.page.evaluate(() => window.signals)).toEqual([
    { requestToSend: false },
    { dataTerminalReady: false },
  ]);
});

test("Single round ends on a UR4", async ({ open }) => {
  const app = await open("--reader chainway-a5 --quirks");
  await app.connect();
  await app.press("Single round");
  await expect(app.labelled("Total reads")).toHaveText("12");
  await app.sees("Radio off");
  expect(await app.sim.isTransmitting()).toBe(false);
});

test("a tag mask that another program left in an R600 is shown, and can be removed", async ({ open }) => {
  const app = await open("--reader r600 --quirks --fault masks-left-on");
  await app.connect();
  await app.press("Start");
  await app.sees("EPC starts with CAFEF00D");
  await app.press("Remove the filter");
  await expect(app.labelled("Unique tags")).toHaveText("12");
});
