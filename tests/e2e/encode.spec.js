import { expect, STORAGE_TROUBLES, test } from "./rig/index.js";

const BLANK = "0".repeat(24);

/** Waits until the reader has been sent another write. */
async function nextWrite(app) {
  const writes = async () => (await app.sim.requests()).filter((request) => request.startsWith("BB0049")).at(-1);
  const before = await writes();
  await expect.poll(writes, { intervals: [5] }).not.toBe(before);
}

test("50 tags are encoded once each, through a reload and an unplug", async ({ open }) => {
  test.slow();
  const app = await open("--reader m100-bb --tags 0");
  await app.connect();
  await app.goTo("Encode");
  await app.labelled("Source").selectOption({ index: 1 });
  for (const [label, text] of Object.entries({
    GTIN: "80614141123458",
    "Company prefix length": "7",
    "First serial": "6789",
    "Number of tags": "50",
  })) {
    await app.labelled(label).fill(text);
  }
  await app.press("Preview");
  await app.sees("urn:epc:tag:sgtin-96:1.0614141.812345.6838");
  await app.press("Start encoding");

  for (let tag = 0; tag < 50; tag++) {
    const written = tag === 15 || tag === 30 ? nextWrite(app) : null;
    await app.sim.tell(`add ${BLANK}`);
    await written;
    if (tag === 15) {
      await app.page.reload();
      await app.connect();
      await app.press("Preview");
    } else if (tag === 30) {
      app.usb.unplug();
      await expect(app.alert.last()).toContainText("unplugged");
      app.usb.plug();
    }
    if (written) await app.press("Start encoding");
    await expect(app.labelled("Encoded")).toHaveText(String(tag + 1));
    if (tag % 5) await app.sim.tell(`remove ${tag}`);
  }
  await app.sees("The batch is complete");
  const log = await app.csv("Export log as CSV");
  const tags = await app.sim.tags();
  const wanted = tags.map((_, at) => (0x3034257bf7194e4000001a85n + BigInt(at)).toString(16).toUpperCase());
  expect(tags.map((tag) => tag.epc)).toEqual(wanted);
  expect(log).toMatchObject(
    tags.map((tag) => ({ tid: tag.banks.tid, old_epc: BLANK, new_epc: tag.epc, result: "done" })),
  );
  await expect.poll(app.sim.isTransmitting).toBe(false);
});

for (const reader of ["r600", "chainway-a5"]) {
  test(`${reader}: it waits for exactly one new tag, then writes data, password and locks`, async ({ open }) => {
    const app = await open(`--reader ${reader} --tags 2`);
    const before = await app.sim.tags();
    await app.connect();
    await app.goTo("Encode");
    await app.labelled("EPCs, one on each line").fill("AAAA0001");
    await app.labelled("User data in hex (optional)").fill("CAFE");
    await app.labelled("Set an access password").check();
    await app.labelled("Access password").fill("01020304");
    await app.labelled("Lock the EPC, the user data and the password").check();
    await app.press("Preview");
    await app.press("Start encoding");
    await app.sees("2 new tags are in the field");
    await app.sim.tell("remove 1");
    await app.sees("The batch is complete");
    const [first, second] = await app.sim.tags();
    expect(first).toMatchObject({ epc: "AAAA0001", locks: [2, 2, 2, 3, 2], banks: { reserved: "0000000001020304" } });
    expect(second.banks).toEqual(before[1].banks);
    await app.page.reload();
    await expect(app.labelled("Access password")).toHaveValue("");
  });
}

for (const [trouble, options] of Object.entries(STORAGE_TROUBLES)) {
  test(`with storage ${trouble}, a tag is written only once the risk is accepted`, async ({ open }) => {
    const app = await open("--reader r600 --tags 1", options);
    await app.goTo("Encode");
    await app.labelled("EPCs, one on each line").fill("A");
    await expect(app.alert).toContainText("storage cannot be used");

    const [before] = await app.sim.tags();
    await app.connect();
    await app.labelled("EPCs, one on each line").fill("AAAA0001");
    await app.press("Preview");
    await app.press("Start encoding");
    await app.sees("The same EPCs can then go to other tags");
    await app.agree("Cancel");
    await app.isIdle();
    expect((await app.sim.tags())[0].epc).toBe(before.epc);

    await app.press("Start encoding");
    await app.agree("Encode without a stored log");
    await app.sees("The batch is complete");
  });
}

test("from a scanner that acts as a keyboard, each tag gets the barcode before it", async ({ open }) => {
  const app = await open("--reader r600 --tags 0");
  await app.connect();
  await app.goTo("Encode");
  await app.labelled("Source").selectOption({ label: "A barcode scanner, tag by tag" });
  await app.press("Preview");
  await app.press("Start encoding");
  await expect(app.labelled("Barcode")).toBeFocused();
  const { keyboard } = app.page;

  await keyboard.type("]d20109506000134353");
  await keyboard.press("Enter");
  await expect(app.alert).toContainText("GTIN (01) “09506000134353” must be checked for a slip");

  await keyboard.type("]d2017952114112345310AB1");
  await keyboard.press("Control+]");
  await keyboard.type("2132a/b");
  await keyboard.press("Enter");
  await app.sees("GTIN 79521141123453, serial 32a/b, Batch AB1");
  await app.sim.tell(`add ${"0".repeat(24)} higgs-9`);
  await app.sees("Scan the next barcode");
  // GS1's translator gives the same bits after the filter value.
  expect((await app.sim.tags())[0].epc).toBe("F79795211411234538566CB0AFC420475620");

  await app.press("Stop encoding");
  await expect.poll(app.sim.isTransmitting).toBe(false);
});
