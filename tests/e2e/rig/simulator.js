// The simulator program on a pty, and the commands that it takes.

import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

const PROGRAM = process.env.BACKSCATTER_SIM ?? "target/debug/backscatter-sim";

export async function startSimulator(flags) {
  const program = spawn(PROGRAM, flags.split(" "), { stdio: ["pipe", "pipe", "inherit"] });
  const ended = new Promise((end) => program.on("exit", end));
  const lines = createInterface({ input: program.stdout })[Symbol.asyncIterator]();
  const path = (await lines.next()).value;
  const tell = async (command) => {
    program.stdin.write(command + "\n");
    const answer = JSON.parse((await lines.next()).value);
    if (answer.error) throw new Error(`${command}: ${answer.error}`);
    return answer;
  };
  return {
    path,
    tell,
    tags: async () => (await tell("report")).tags,
    requests: async () => (await tell("report")).requests,
    isTransmitting: async () => (await tell("report")).transmitting,
    stop() {
      program.kill();
      return ended;
    },
  };
}
