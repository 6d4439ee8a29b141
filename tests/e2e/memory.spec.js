import { expect, FAMILIES, test } from "./rig/index.js";

const LONGER = "AAAABBBBCCCCDDDDEEEEFFFF11112222";

async function openFirstTag(open, flags, tags = 12) {
  const app = await open(flags);
  await app.connect();
  await app.readTags(tags);
  await app.page.getByRole("link", { name: (await app.sim.tags())[0].epc, exact: true }).click();
  await expect(app.labelled("EPC word 1")).toHaveValue("3400");
  return app;
}

const lasting = (tags) => tags.map(({ banks, locks, killed }) => ({ banks, locks, killed }));

for (const reader of FAMILIES) {
  test(`${reader}: dump, edit, a longer EPC, password, lock, a refused write, kill`, async ({ open }) => {
    const app = await openFirstTag(open, `--reader ${reader}`);
    const [before, ...others] = await app.sim.tags();
    const tag = async () => (await app.sim.tags())[0];
    const act = async (button, outcome) => {
      await app.press(button);
      await app.sees(outcome);
      await app.isIdle();
    };
    await app.sees("Impinj Monza 4QT");
    const dump = await app.download("Save dump");
    expect(JSON.parse(dump).user_bank.replaceAll(" ", "")).toBe(before.banks.user);

    await app.labelled("User word 3").fill("beef");
    await act("Write changes", "Written and read back: User word 3.");
    expect((await tag()).banks.user.slice(8, 20)).toBe("0000BEEF0000");
    await app.press("Restore former contents");
    await expect(app.labelled("User word 3")).toHaveValue("0000");

    await app.labelled("New EPC").fill(LONGER + "3333");
    await act("Write EPC", "this chip holds 8");
    await app.labelled("New EPC").fill("0x" + LONGER.toLowerCase());
    await act("Write EPC", `The EPC is now ${LONGER}`);
    expect((await tag()).banks.epc.slice(4)).toBe("4400" + LONGER);
    expect(app.page.url()).toContain(LONGER);
    await app.give("Load dump", dump);
    await act("Write changes", "Written and read back: EPC words 1 to 7.");
    expect((await tag()).epc).toBe(before.epc);

    await app.sees("would protect nothing");
    await app.labelled("New access password").fill("1234abcd");
    await act("Set access password", "Reserved words 2 to 3");
    await app.labelled("New kill password").fill("DEAD0001");
    await act("Set kill password", "Reserved words 0 to 1");
    await act("Set the lock", "The tag confirmed it");
    expect((await tag()).locks[2]).toBe(2);

    await app.labelled("Access password").fill("");
    await app.labelled("New EPC").fill("urn:epc:tag:sgtin-96:3.0614141.812345.6789");
    await app.press("Write EPC");
    await expect(app.alert).toContainText("locked");
    expect((await tag()).epc).toBe(before.epc);

    await app.labelled("Kill password").fill("DEAD0001");
    await app.press("Kill the tag");
    await expect(app.button("Kill")).toBeDisabled();
    await app.labelled("Last four digits of the EPC").fill(before.epc.slice(-4));
    await act("Kill", "The tag confirmed the kill");
    expect((await tag()).killed).toBe(true);
    expect(lasting((await app.sim.tags()).slice(1))).toEqual(lasting(others));

    await app.goTo("Console");
    await app.labelled("Filter").fill("Kill");
    await expect(app.labelled("Frames")).toContainText("•• •• •• ••");
    expect(String(await app.download("Save capture"))).not.toMatch(/1234ABCD|DEAD0001/);
    await app.goTo("Inventory");
    await app.press("Clear");
    await app.readTags(11);
  });

  test(`${reader}: of two tags with one EPC, one changes or none`, async ({ open }) => {
    const app = await open(`--reader ${reader} --tags 0`);
    for (let twin = 0; twin < 2; twin++) await app.sim.tell("add AAAA0000");
    await app.connect();
    await app.page.goto(`${app.site.url}#/memory/AAAA0000`);
    if (reader === "r600") return expect(app.alert).toContainText("More than one tag");
    await app.sees("1 other tag had the same EPC");
    await app.labelled("New EPC").fill("BBBB");
    await app.press("Write EPC");
    await app.sees("The EPC is now BBBB");
    const changed = (await app.sim.tags()).filter((tag) => tag.epc === "BBBB");
    expect(changed).toHaveLength(1);
    await app.sees(changed[0].banks.tid);
  });
}

test("blocks are permalocked, and QT is set", async ({ open }) => {
  const app = await openFirstTag(open, "--reader chainway-c8 --tags 1", 1);
  await app.press("Read the block map");
  await app.labelled("Block 1").check();
  await app.press("Permalock ticked blocks");
  await app.labelled("Last four digits of the EPC").fill((await app.sim.tags())[0].epc.slice(-4));
  await app.press("Permalock the blocks");
  await app.sees("1 locked");
  expect((await app.sim.tags())[0].permalocked).toBe(0x4000);
  await app.labelled("First word").fill("2");
  await app.labelled("Data in hex").fill("1111 2222 3333");
  await app.press("Block write");
  await expect(app.alert).toContainText("Landed: User words 2 to 3");
  await app.press("Read QT");
  await app.labelled("Public map").check();
  await app.press("Write QT");
  await app.sees("now shows another EPC");
});

test("a 6B tag is listed, written and read", async ({ open }) => {
  const app = await open("--reader r600");
  await app.connect();
  await app.page.getByText("Options", { exact: true }).click();
  await app.labelled("Mode").selectOption({ label: "ISO 18000-6B tags" });
  await app.readTags(1);
  await app.page.getByRole("link", { name: "E00400005A016B01" }).click();
  await app.labelled("First byte").fill("20");
  await app.labelled("Data in hex").fill("48 69 21");
  await app.press("Write data");
  await app.sees("3 bytes are written and read back");
  await app.press("Read the tag");
  await expect(app.labelled("Memory")).toContainText("Hi!");
});
