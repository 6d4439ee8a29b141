// Shows a pty to Chromium as a USB serial adapter that the user has granted before.
// Under umockdev, Chromium sees this folder's `sys` in place of the machine's, and so none of its ports.

import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const DEVICE = "/devices/virtual/tty/ttyUSB0";
const [VENDOR, PRODUCT, SERIAL] = [0x1a86, 0x7523, "T1"];

// Node cannot send a datagram to a Unix socket.
const SEND = `import socket, sys
message = sys.stdin.buffer.read()
for path in sys.argv[1:]:
    try: socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM).sendto(message, path)
    except OSError: pass`;

export function makeAdapter(folder, pty) {
  const [bed, profile] = [join(folder, "bed"), join(folder, "profile")];
  const properties = [
    "SUBSYSTEM=tty",
    "MAJOR=4",
    "MINOR=64",
    `DEVNAME=${pty}`,
    `ID_VENDOR_ID=${VENDOR.toString(16)}`,
    `ID_MODEL_ID=${PRODUCT.toString(16)}`,
    "ID_MODEL_ENC=Reader",
    `ID_SERIAL_SHORT=${SERIAL}`,
  ];
  for (const path of ["bus", "class/tty", DEVICE]) mkdirSync(join(bed, "sys", path), { recursive: true });
  symlinkSync("../../../../class/tty", join(bed, "sys", DEVICE, "subsystem"));
  symlinkSync(`../..${DEVICE}`, join(bed, "sys/class/tty/ttyUSB0"));
  writeFileSync(join(bed, "sys", DEVICE, "uevent"), properties.join("\n") + "\n");

  let sequence = 0;
  const announce = (action) => {
    const fields = [
      `${action}@${DEVICE}`,
      `ACTION=${action}`,
      `DEVPATH=${DEVICE}`,
      `SEQNUM=${++sequence}`,
      ...properties,
    ];
    const sockets = readdirSync(bed).filter((name) => name.startsWith("event"));
    execFileSync("python3", ["-c", SEND, ...sockets.map((name) => join(bed, name))], {
      input: fields.join("\0") + "\0",
    });
  };
  return {
    profile,
    environment: { LD_PRELOAD: "libumockdev-preload.so.0", UMOCKDEV_DIR: bed },
    unplug: () => announce("remove"),
    plug: () => announce("add"),
    grantTo(origin) {
      const chosen = [{ name: "Reader", vendor_id: VENDOR, product_id: PRODUCT, serial_number: SERIAL }];
      const exceptions = { serial_chooser_data: { [`${origin},*`]: { setting: { "chosen-objects": chosen } } } };
      mkdirSync(join(profile, "Default"), { recursive: true });
      writeFileSync(
        join(profile, "Default/Preferences"),
        JSON.stringify({ profile: { content_settings: { exceptions } } }),
      );
    },
  };
}
