import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{apps,packages}/*/src/**/*.test.ts", "scripts/**/*.test.ts"],
    // The default leaves one core free, although the longest tests mostly wait for leases.
    maxWorkers: "100%",
    // Limits only end a test that hangs; none of them measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
