import { fileURLToPath } from "node:url";

/** @type {import("next").NextConfig} */
export default {
  output: "standalone",
  outputFileTracingRoot: fileURLToPath(new URL("../..", import.meta.url)),
  images: { unoptimized: true },
  // `npm run typecheck` checks the whole repository at once.
  typescript: { ignoreBuildErrors: true },
  turbopack: { resolveAlias: { "node:fs": { browser: "./src/meshes/worker/no-files.ts" } } },
  poweredByHeader: false,
  agentRules: false,
  headers: async () => [
    {
      source: "/:path*",
      headers: [
        { key: "X-Content-Type-Options", value: "nosniff" },
        { key: "Content-Security-Policy", value: "frame-ancestors 'self'; object-src 'none'; base-uri 'self'" },
        { key: "Referrer-Policy", value: "same-origin" },
      ],
    },
  ],
};
