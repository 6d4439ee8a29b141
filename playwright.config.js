import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "tests/e2e",
  testMatch: process.env.BACKSCATTER_BENCH ? "*.bench.js" : "*.spec.js",
  fullyParallel: true,
  forbidOnly: true,
  // A benchmark must have the machine to itself.
  workers: process.env.BACKSCATTER_BENCH ? 1 : 3,
  timeout: process.env.BACKSCATTER_BENCH ? 1_200_000 : 240_000,
  expect: { timeout: 30_000 },
  reporter: "line",
});
