// Every test has a server and a database of its own, so they may run in any order and side by side.
import { defineConfig } from "@playwright/test";
import { launchOptions } from "./harness/chromium.js";

export default defineConfig({
  testMatch: process.env.SPECS ?? "*.spec.ts",
  fullyParallel: true,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: "list",
  timeout: 90_000,
  expect: { timeout: 10_000 },
  use: {
    launchOptions: launchOptions(),
    viewport: { width: 1280, height: 800 },
    locale: "en-GB",
    timezoneId: "UTC",
    actionTimeout: 15_000,
    screenshot: "only-on-failure",
  },
});
