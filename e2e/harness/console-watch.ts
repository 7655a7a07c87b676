import type { BrowserContext } from "@playwright/test";

/** What software rendering makes the graphics driver say, whatever the page does. */
const DRIVER_NOISE = /GL Driver Message \(OpenGL, Performance/;

/** A request can break off at any point, and the browser has a name for each. */
const OUTAGE = /Failed to load resource: (net::ERR_|.* status of 50[23])|WebSocket connection to/;

/** Collects all that pages write to the console or fail to catch. */
export class ConsoleWatch {
  private readonly messages: string[] = [];
  private readonly allowed = [DRIVER_NOISE];

  watch(context: BrowserContext): void {
    context.on("console", (message) =>
      this.messages.push(`${message.type()}: ${message.text()} (${message.location().url})`),
    );
    context.on("weberror", (failure) => this.messages.push(`uncaught: ${failure.error().stack}`));
  }

  /** For a test that provokes a message, such as the browser's own line about a refused request. */
  allow(pattern: RegExp): void {
    this.allowed.push(pattern);
  }

  /** For a test that stops a server, or takes a page offline. */
  allowOutage(): void {
    this.allow(OUTAGE);
  }

  get unexpected(): string[] {
    return this.messages.filter((message) => !this.allowed.some((pattern) => pattern.test(message)));
  }
}
