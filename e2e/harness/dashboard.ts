import AxeBuilder from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

/** The dashboard, once its script runs. */
export async function open(page: Page, path: string): Promise<void> {
  const listed = page.waitForResponse(/\/api\/trpc\//);
  await page.goto(path);
  await listed;
}

export async function drop(page: Page, name: string, content: string | Uint8Array): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...Buffer.from(content)] },
  );
  await page.dispatchEvent("main", "dragenter", { dataTransfer });
  await page.getByText("Drop NML files").dispatchEvent("drop", { dataTransfer });
}

/** In both colour schemes: axe finds nothing, and nothing reaches beyond the window's width. */
export async function expectSound(page: Page): Promise<void> {
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    await expect(page.locator("html")).toHaveAttribute("data-mantine-color-scheme", colorScheme);
    await page.waitForFunction(() =>
      document.getAnimations().every((animation) => !(animation instanceof CSSTransition)),
    );
    const { violations } = await new AxeBuilder({ page }).analyze();
    expect(
      violations.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      ),
    ).toEqual([]);
  }
  const overflowing = () =>
    [document.documentElement, ...document.querySelectorAll("div:has(> table)")].filter(
      (box) => box.scrollWidth > box.clientWidth,
    ).length;
  expect(await page.evaluate(overflowing)).toBe(0);
}
