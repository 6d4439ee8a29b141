import { expect, test } from "./rig/index.js";

// The other families take minutes over so many tags in real time. The core's tests do it on a virtual clock.
const FAMILIES = ["m100-bb", "r600", "chainway-a5"];

const SHARED_PASSWORD = ["m730", "m750", "m770", "m775", "m780", "m781", "m830", "m850"];
/** From the datasheets: why a chip takes no new EPC, and why it takes no password. */
const UNWRITABLE = { "monza-4qt-public": "public map", kx2005x: "clear a bit" };
const WITHOUT_PASSWORD = {
  "monza-r6": "has no passwords",
  em4126: "has no passwords",
  "ucode-9": "no access password",
  "ucode-9xe": "no access password",
};

/** The last word is one that no tag starts with, so no tag has another's new EPC halfway through its write. */
const numbered = (prefix, index) => prefix.padEnd(20, "0") + (0xee00 + index).toString(16).toUpperCase();

async function openEveryChip(open, reader) {
  const app = await open(`--reader ${reader} --quirks --chips all --tags 38`);
  expect((await app.sim.tags()).map((tag) => tag.chip)).toEqual((await app.sim.tell("chips")).chips);
  await app.connect();
  return app;
}

for (const reader of FAMILIES) {
  test(`${reader}: a field of every chip is listed, and each is written or says why not`, async ({ open }) => {
    test.slow();
    const app = await openEveryChip(open, reader);
    const tags = await app.sim.tags();
    await app.readTags(tags.length);
    expect((await app.csv()).map((row) => row.epc).sort()).toEqual(tags.map((tag) => tag.epc).sort());

    for (const [index, { chip, epc }] of tags.entries()) {
      await app.openTag(epc);
      if (chip !== "monza-4qt-public") {
        await app.labelled("New EPC").fill(numbered("ABCD", index));
        await app.press("Write EPC");
      }
      await app.sees(UNWRITABLE[chip] ?? `The EPC is now ${numbered("ABCD", index)}`);
      await app.isIdle();
    }
    const expected = tags.map(({ chip, epc }, index) => (UNWRITABLE[chip] ? epc : numbered("ABCD", index)));
    expect((await app.sim.tags()).map((tag) => tag.epc)).toEqual(expected);
  });

  test(`${reader}: every chip is encoded with locks, or else without, or says why not`, async ({ open }) => {
    test.slow();
    const app = await openEveryChip(open, reader);
    const tags = await app.sim.tags();
    const reasonAgainstLocks = (chip) => {
      const isBeyondReader = reader === "r600" && SHARED_PASSWORD.includes(chip);
      return WITHOUT_PASSWORD[chip] ?? (isBeyondReader ? "one area at a time" : undefined);
    };
    const records = async () =>
      Number(await app.labelled("Encoding log").getByRole("table").getAttribute("aria-rowcount"));
    const present = async (index, reason) => {
      const before = await records();
      await app.sim.tell(`return ${index}`);
      await expect.poll(records).toBe(before + 1);
      await expect(app.labelled("Encoding log").locator("tr.hex").first()).toContainText(reason ?? "done");
      await app.sim.tell(`remove ${index}`);
    };

    for (const index of tags.keys()) await app.sim.tell(`remove ${index}`);
    await app.goTo("Encode");
    await app.labelled("EPCs, one on each line").fill(tags.map((_, index) => numbered("EC", index)).join("\n"));
    await app.labelled("Set an access password").check();
    await app.labelled("Access password").fill("01020304");
    await app.labelled("Lock the EPC, the user data and the password").check();
    await app.press("Preview");
    await app.press("Start encoding");
    for (const [index, { chip }] of tags.entries()) await present(index, UNWRITABLE[chip] ?? reasonAgainstLocks(chip));

    for (const [index, tag] of (await app.sim.tags()).entries()) {
      if (UNWRITABLE[tag.chip] ?? reasonAgainstLocks(tag.chip)) expect(tag.banks).toEqual(tags[index].banks);
      else expect(tag.locks.slice(0, 3)).toEqual([2, 2, 2]);
    }

    await app.press("Stop encoding");
    await app.labelled("Set an access password").uncheck();
    await app.press("Preview");
    await app.press("Start encoding");
    for (const [index, { chip }] of tags.entries()) if (reasonAgainstLocks(chip)) await present(index);
    const encoded = (await app.sim.tags()).map((tag) => tag.epc).filter((epc) => epc.startsWith("EC"));
    expect(new Set(encoded).size).toBe(tags.length - Object.keys(UNWRITABLE).length);
  });
}

async function openOne(open, reader, chip) {
  const app = await open(`--reader ${reader} --chips ${chip} --tags 1`);
  await app.connect();
  await app.openTag((await app.sim.tags())[0].epc);
  return { ...app, tag: async () => (await app.sim.tags())[0] };
}

test("a spoiled word is named, and Restore outlasts further failed tries", async ({ open }) => {
  const app = await openOne(open, "m100-bb", "higgs-4");
  await app.labelled("Data in hex").fill("1111 2222");
  await app.press("Write data");
  await app.sees("Written and read back");
  await app.isIdle();

  await app.sim.tell("fault torn-writes on");
  await app.labelled("Data in hex").fill("EEEE DDDD EEEE DDDD EEEE DDDD");
  for (let tries = 0; tries < 2; tries++) {
    await app.press("Write data");
    await expect(app.alert).toContainText("too little power");
    await app.isIdle();
  }
  expect((await app.tag()).banks.user).not.toMatch(/^11112222(0000)+$/);
  await app.sim.tell("fault torn-writes off");
  await app.press("Restore former contents");
  await app.sees("Written and read back");
  expect((await app.tag()).banks.user).toMatch(/^11112222(0000)+$/);
});

test("a tag with an empty EPC opens from the inventory and is repaired", async ({ open }) => {
  const app = await open("--reader chainway-a5 --quirks --chips monza-r6 --tags 3");
  const [{ epc }] = await app.sim.tags();
  await app.sim.tell("weaken 0");
  await app.connect();
  await app.readTags(3);
  await app.page.getByRole("link", { name: "Empty EPC" }).click();
  await app.sees("This tag answers with an empty EPC");
  await app.labelled("New EPC").fill(epc);
  await app.press("Write EPC");
  await app.sees(`The EPC is now ${epc}`);
  expect((await app.sim.tags())[0].epc).toBe(epc);
});

test("a Monza R6 offers its one lock, and says why it has nothing else", async ({ open }) => {
  const app = await openOne(open, "m100-bb", "monza-r6");
  for (const name of ["Set the lock", "Set access password", "Kill the tag", "Read QT"]) {
    await expect(app.button(name)).toHaveCount(0);
  }
  await app.sees("has no passwords, and cannot be killed");
  await app.press("Permalock the whole tag");
  await app.labelled("Last four digits of the EPC").fill((await app.tag()).epc.slice(-4));
  await app.agree("Permalock everything");
  await app.sees("The tag confirmed it");
  expect((await app.tag()).locks).toEqual([3, 3, 3, 3, 3]);
});

test("a long EPC on a Higgs asks before it takes User words, and Restore brings them back", async ({ open }) => {
  const app = await openOne(open, "r600", "higgs-3");
  await app.labelled("User word 31").fill("BEEF");
  await app.press("Write changes");
  await app.sees("Written and read back");
  await app.isIdle();
  const before = await app.tag();

  await app.labelled("New EPC").fill("1234".repeat(10));
  await app.sees("takes 4 words from User memory");
  await app.press("Write EPC");
  await app.agree("Give up the User words");
  await app.sees("User words 28 to 31");
  await expect(app.labelled("User word 28")).toHaveCount(0);
  await app.press("Restore former contents");
  await expect(app.labelled("User word 31")).toHaveValue("BEEF");
  expect((await app.tag()).banks).toEqual(before.banks);
});

test("Restore is offered only in the QT map that its words came from", async ({ open }) => {
  const app = await openOne(open, "chainway-a5", "monza-4qt-public");
  await app.labelled("Read and write the private map").check();
  await app.labelled("TID word 11").fill("BEEF");
  await app.isIdle();
  await app.press("Write changes");
  await expect(app.page.locator(".epc")).toContainText("BEEF");
  await app.isIdle();
  await expect(app.button("Restore former contents")).toBeVisible();
  await app.labelled("Read and write the private map").uncheck();
  await expect(app.labelled("EPC word 7")).toHaveValue("BEEF");
  await expect(app.button("Restore former contents")).toHaveCount(0);
});

test("a clone is named and left alone", async ({ open }) => {
  const app = await open("--reader chainway-a5 --quirks --chips higgs-9 --tags 1");
  await app.sim.tell("clone 0 BBBB0000");
  await app.connect();
  const [{ epc }, clone] = await app.sim.tags();
  await app.openTag(epc);
  await app.sees("so there is a clone");
  await app.labelled("User word 0").fill("0101");
  await app.press("Write changes");
  await app.sees("Written and read back");
  expect((await app.sim.tags())[1].banks).toEqual(clone.banks);
});

for (const button of ["Cancel", "Stop transmitting"]) {
  test(`${button} stops a kill that is still finding its tag`, async ({ open }) => {
    const app = await openOne(open, "m100-bb", "higgs-4");
    await app.labelled("New kill password").fill("DEAD0001");
    await app.press("Set kill password");
    await app.sees("Written and read back");
    await app.isIdle();

    // Late answers leave time to press the button.
    await app.sim.tell("fault late on");
    await app.labelled("Kill password").fill("DEAD0001");
    await app.press("Kill the tag");
    await app.labelled("Last four digits of the EPC").fill((await app.tag()).epc.slice(-4));
    await app.agree("Kill");
    await app.sees("Finding the tag");
    await app.press(button);
    await app.sim.tell("fault late off");
    await app.isIdle();
    expect((await app.tag()).killed).toBe(false);
  });
}
