import { expect, STORAGE_TROUBLES, test, user } from "./rig/index.js";

const ABSENT = "3074257BF7194E4000001A85";

async function counts(app, ...expected) {
  for (const [at, name] of ["Found", "Missing", "Unexpected"].entries())
    await expect(app.labelled(name)).toHaveText(String(expected[at]));
}

/** Waits until another tab, which has only the storage to go by, opens with so many tags. */
async function isStored(app, tags) {
  const other = user(await app.context.newPage());
  const tagsOnOpening = async () => {
    await other.page.goto(app.site.url);
    return other.number("Unique tags");
  };
  await expect.poll(tagsOnOpening).toBe(tags);
  await other.page.close();
}

test("a list is counted against, exported in every form, and loaded again", async ({ open }) => {
  const app = await open("--reader r600");
  const [first] = await app.sim.tags();
  const rows = [
    "Lager",
    "Name;EPC",
    `Größe;${first.epc.toLowerCase()}`,
    "=1+1;urn:epc:id:sgtin:0614141.012346.1001",
    `fort;${ABSENT}`,
    "x;3,00833E+23",
  ];
  const list = rows.join("\r\n") + "\r\n";
  await app.give("Expected list", Buffer.from(list, "latin1"));
  await expect(app.alert).toContainText("Row 6: a spreadsheet has turned the EPC into the rounded number");
  await counts(app, 0, 3, 0);
  await app.connect();
  await app.readTags(12);
  await counts(app, 2, 1, 10);
  await expect(app.page.getByRole("row", { name: first.epc })).toContainText("GrößeGTIN 00614141123452, serial 1000");

  await app.labelled("Show").selectOption({ label: "Missing" });
  expect(await app.csv()).toMatchObject([{ epc: ABSENT, status: "missing", Name: "fort" }]);
  await app.labelled("Show").selectOption({ label: "All read tags" });
  const files = [
    await app.download("Export CSV"),
    await app.download("Export xlsx"),
    await app.download("Export JSON"),
  ];
  expect(String(files[0])).toContain(",'=1+1");
  for (const [at, file] of files.entries()) {
    await app.give("Expected list", file, `export-${at}`);
    await app.sees(`export-${at}: 12 expected tags`);
    await counts(app, 12, 0, 0);
    await expect(app.page.getByRole("cell", { name: "=1+1", exact: true })).toHaveCount(1);
  }

  // These three tags are SGTIN-96s of one GTIN, and their rows name it too until the table is regrouped.
  const ofProduct = (await app.sim.tags()).filter((tag) => tag.epc.startsWith("3034257BF40C0E4"));
  const reads = ofProduct.reduce((sum, tag) => sum + tag.reads_sent, 0);
  await app.labelled("Group by product").check();
  const cells = app.page.getByRole("row", { name: "00614141123452" }).getByRole("cell");
  await expect(cells).toHaveText(["00614141123452", "3", String(reads)]);
});

test("the inventory and the list outlast a crash, and Clear can be undone", async ({ open }) => {
  const app = await open("--reader m100-bb");
  await app.give("Expected list", ABSENT);
  await app.connect();
  await app.readTags(12);
  const before = await app.csv();
  await app.press("Clear");
  await expect(app.labelled("Unique tags")).toHaveText("0");
  await isStored(app, 0);
  await app.press("Undo");
  await isStored(app, 12);
  const crashed = app.page.waitForEvent("crash");
  (await app.context.newCDPSession(app.page)).send("Page.crash").catch(() => {});
  await crashed;

  const again = user(await app.context.newPage());
  await again.page.goto(app.site.url);
  await counts(again, 0, 1, 12);
  expect(await again.csv()).toEqual(before);
});

test("a second tab cannot change what is stored", async ({ open }) => {
  const app = await open("--reader r600");
  await app.connect();
  await app.readTags(12);
  await isStored(app, 12);
  const second = user(await app.context.newPage());
  await second.page.goto(app.site.url);
  await expect(second.alert).toContainText("another tab");
  await expect(second.labelled("Unique tags")).toHaveText("12");
  await second.press("Clear");
  await second.page.waitForTimeout(1500);
  await app.page.reload();
  await expect(app.labelled("Unique tags")).toHaveText("12");
  await expect(app.alert).toHaveCount(0);
});

for (const [trouble, options] of Object.entries(STORAGE_TROUBLES)) {
  test(`with storage ${trouble}, it says so and works on`, async ({ open }) => {
    const app = await open("--reader r600", options);
    await app.connect();
    await app.readTags(12);
    await expect(app.alert).toContainText("storage cannot be used");
    expect(await app.csv()).toHaveLength(12);
  });
}

test("the meter rises as a tag comes nearer", async ({ open }) => {
  const app = await open("--reader m100-bb --tags 3");
  await app.sim.tell("move 0 4");
  await app.connect();
  await app.readTags(3);
  await app.page
    .getByRole("row", { name: (await app.sim.tags())[0].epc })
    .getByRole("link", { name: "Locate" })
    .click();
  await app.press("Start locating");
  const level = async () => parseFloat(await app.labelled("Signal").textContent());
  await expect.poll(level).toBeLessThan(-60);
  await app.sim.tell("move 0 0.5");
  await expect.poll(level).toBeGreaterThan(-45);
  await app.goTo("Inventory");
  await expect.poll(app.sim.isTransmitting).toBe(false);
});

test("the detector of encodings is loaded only for a list that needs it", async ({ open }) => {
  const app = await open("--reader r600");
  const isLoaded = () =>
    app.page.evaluate(() => performance.getEntriesByType("resource").some((entry) => entry.name.includes("encodings")));
  await app.give("Expected list", `${ABSENT},Größe`);
  await app.sees("1 expected tag");
  expect(await isLoaded()).toBe(false);

  // “ボルトとナット” in Shift JIS.
  await app.give(
    "Expected list",
    Buffer.concat([Buffer.from(`${ABSENT},`), Buffer.from("837b838b836782c6836983628367", "hex")]),
  );
  await app.sees("Shift_JIS");
  await app.labelled("Show").selectOption({ label: "Missing" });
  await app.sees("ボルトとナット");
  expect(await isLoaded()).toBe(true);
});
