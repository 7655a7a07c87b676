import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "e2e",
  // One worker has one shared server, and software rendering uses all cores as it is.
  workers: 1,
  forbidOnly: Boolean(process.env.CI),
  // In CI a failed test runs once more. One that passes then is reported as flaky, and is a fault to look into.
  retries: process.env.CI ? 1 : 0,
  reporter: "list",
  // Limits only end a test that hangs; none of them measures speed.
  timeout: 240_000,
  expect: { timeout: 60_000 },
  use: { viewport: { width: 1280, height: 720 }, actionTimeout: 60_000, screenshot: "only-on-failure" },
});
