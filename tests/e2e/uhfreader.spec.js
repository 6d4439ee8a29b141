import { expect, test } from "./rig/index.js";

const flashWrites = async (app) => (await app.sim.tell("report")).flash_writes;

for (const reader of ["uhfreader-18", "uhfreader-288"]) {
  test(`${reader}: auto-read is listed as it is, changed only on request, and put back`, async ({ open }) => {
    const app = await open(`--reader ${reader} --tags 3 --fault auto-read`);
    await app.connect();
    await app.sees("This reader is in auto-read mode");
    await expect(app.labelled("Unique tags")).toHaveText("3");

    await app.press("Stop transmitting");
    await app.agree("Cancel");
    expect(await app.sim.tell("report")).toMatchObject({ transmitting: true, flash_writes: 0 });

    await app.press("Switch to answer mode");
    await app.agree("Switch to answer mode");
    await app.sees("has been switched to answer mode");
    expect(await app.sim.tell("report")).toMatchObject({ transmitting: false, flash_writes: 1 });
    await app.openTag((await app.sim.tags())[0].epc);

    await app.press("Disconnect");
    await app.agree("Put auto-read back");
    await expect(app.labelled("Connection")).toHaveText("Not connected");
    await expect.poll(app.sim.isTransmitting).toBe(true);
    expect(await flashWrites(app)).toBe(2);
  });
}

test("an 18 writes the chosen tag by its EPC, and wears no flash", async ({ open }) => {
  const WRITE_EPC_OF_ANY_TAG = "04";
  const app = await open("--reader uhfreader-18 --tags 3 --quirks");
  const [chosen, ...others] = await app.sim.tags();
  await app.connect();
  await app.openTag(chosen.epc);
  await app.labelled("New EPC").fill("AAAABBBBCCCCDDDD");
  await app.press("Write EPC");
  await app.sees("The EPC is now AAAABBBBCCCCDDDD");
  await app.goTo("Diagnostics");
  await app.press("Run health check");
  await expect(app.page.getByRole("region", { name: "Health report" })).toBeVisible();

  const epcs = (await app.sim.tags()).map((tag) => tag.epc);
  expect(epcs).toEqual(["AAAABBBBCCCCDDDD", ...others.map((tag) => tag.epc)]);
  const opcodes = (await app.sim.requests()).map((request) => request.slice(4, 6));
  expect(opcodes).not.toContain(WRITE_EPC_OF_ANY_TAG);
  expect(await flashWrites(app)).toBe(0);
});
