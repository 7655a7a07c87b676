import { type BrowserContext, test as base, expect, type Page } from "@playwright/test";
import { chromiumOptions } from "./chromium";
import { ConsoleWatch } from "./console-watch";
import { Server, type ServerOptions, type User } from "./server";

export { expect } from "@playwright/test";
export { Command, lamella, ROOT } from "./command";
export { ADMIN, apiAt, Server, type User } from "./server";

interface WorkerFixtures {
  /** Shared by all tests, so give datasets names that no other test uses. */
  server: Server;
}

interface TestFixtures {
  /** A new user of the shared server, who has no annotations and no saved views. `page` is signed in as them. */
  user: User;
  /** A page signed in as a new admin of the shared server. */
  adminPage: Page;
  /** A page in a browser profile of its own: signed in as a user, or a stranger's on a server. */
  openPage(visitor: User | Server): Promise<Page>;
  /** A server for this test alone, to stop, kill and start again. */
  startServer(options?: ServerOptions): Promise<Server>;
  /** The test fails if a page writes to the console what it has not allowed. */
  consoleWatch: ConsoleWatch;
}

export const test = base.extend<TestFixtures, WorkerFixtures>({
  launchOptions: [async ({ playwright: _ }, use) => use(await chromiumOptions()), { scope: "worker" }],

  server: [
    async ({ playwright: _ }, use) => {
      const server = new Server();
      try {
        await use(await server.start());
      } finally {
        await server.remove();
      }
    },
    { scope: "worker", timeout: 300_000 },
  ],

  async startServer({ playwright: _ }, use) {
    const servers: Server[] = [];
    await use((options) => {
      const server = new Server(options);
      servers.push(server);
      return server.start();
    });
    for (const server of servers) await server.remove();
  },

  async consoleWatch({ playwright: _ }, use) {
    const watch = new ConsoleWatch();
    await use(watch);
    expect(watch.unexpected, "the browser's console").toEqual([]);
  },

  // Naming `startServer` makes pages close before their servers stop.
  async openPage({ browser, consoleWatch, startServer: _ }, use) {
    const contexts: BrowserContext[] = [];
    await use(async (visitor) => {
      const context = await browser.newContext({ baseURL: (visitor instanceof Server ? visitor : visitor.server).url });
      contexts.push(context);
      consoleWatch.watch(context);
      if (!(visitor instanceof Server)) {
        const data = { email: visitor.email, password: visitor.password };
        await expect(await context.request.post("/api/auth/sign-in/email", { data })).toBeOK();
      }
      return context.newPage();
    });
    for (const context of contexts) await context.close();
  },

  user: async ({ server }, use) => use(await server.addUser()),
  page: async ({ openPage, user }, use) => use(await openPage(user)),
  adminPage: async ({ openPage, server }, use) =>
    use(await openPage(await server.addUser({ name: "Test Admin", isAdmin: true }))),
});
