// Shows ptys to Chromium as USB serial adapters of one kind, which the user has granted before.
// Under umockdev, Chromium sees this folder's `sys` in place of the machine's, and so none of its ports.

import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

// A CH340, the commonest adapter.
const VENDOR = 0x1a86;
const PRODUCT = 0x7523;
const SERIALS = ["T1", "T2"];

// Node cannot send a datagram to a Unix socket.
const SEND = `import socket, sys
message = sys.stdin.buffer.read()
for path in sys.argv[1:]:
    try: socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM).sendto(message, path)
    except OSError: pass`;

let sequence = 0;

function addDevice(bed, number, pty) {
  const device = `/devices/virtual/tty/ttyUSB${number}`;
  const properties = [
    "SUBSYSTEM=tty",
    "MAJOR=4",
    // Chromium takes only numbers that a serial driver of this machine has, and 64 is the first.
    "MINOR=64",
    `DEVNAME=${pty}`,
    `ID_VENDOR_ID=${VENDOR.toString(16)}`,
    `ID_MODEL_ID=${PRODUCT.toString(16)}`,
    "ID_MODEL_ENC=Reader",
    `ID_SERIAL_SHORT=${SERIALS[number]}`,
  ];
  for (const path of ["bus", "class/tty", device]) mkdirSync(join(bed, "sys", path), { recursive: true });
  symlinkSync("../../../../class/tty", join(bed, "sys", device, "subsystem"));
  symlinkSync(`../..${device}`, join(bed, `sys/class/tty/ttyUSB${number}`));
  writeFileSync(join(bed, "sys", device, "uevent"), properties.join("\n") + "\n");

  const announce = (action) => {
    const fields = [
      `${action}@${device}`,
      `ACTION=${action}`,
      `DEVPATH=${device}`,
      `SEQNUM=${++sequence}`,
      ...properties,
    ];
    const sockets = readdirSync(bed).filter((name) => name.startsWith("event"));
    execFileSync("python3", ["-c", SEND, ...sockets.map((name) => join(bed, name))], {
      input: fields.join("\0") + "\0",
    });
  };
  return { unplug: () => announce("remove"), plug: () => announce("add") };
}

export function makeAdapter(folder, pty) {
  const bed = join(folder, "bed");
  const profile = join(folder, "profile");
  return {
    ...addDevice(bed, 0, pty),
    profile,
    environment: { LD_PRELOAD: "libumockdev-preload.so.0", UMOCKDEV_DIR: bed },
    plugSecond: (secondPty) => addDevice(bed, 1, secondPty).plug(),
    grantTo(origin) {
      const chosen = SERIALS.map((serial_number) => ({
        name: "Reader",
        vendor_id: VENDOR,
        product_id: PRODUCT,
        serial_number,
      }));
      const exceptions = { serial_chooser_data: { [`${origin},*`]: { setting: { "chosen-objects": chosen } } } };
      mkdirSync(join(profile, "Default"), { recursive: true });
      writeFileSync(
        join(profile, "Default/Preferences"),
        JSON.stringify({ profile: { content_settings: { exceptions } } }),
      );
    },
  };
}
