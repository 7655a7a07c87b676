import type { BrowserContext } from "@playwright/test";

/** What software rendering makes the graphics driver say, whatever the page does. */
const DRIVER_NOISE = /GL Driver Message \(OpenGL, Performance/;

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

  get unexpected(): string[] {
    return this.messages.filter((message) => !this.allowed.some((pattern) => pattern.test(message)));
  }
}
