// Printing, and reading what was on the paper.
import type { Page } from "@playwright/test";

/**
 * Prints to PDF as the browser's menu would, or else after `ask` has made the console open the print dialog.
 * No test can close that dialog, so only the call that opens it is taken.
 */
export async function printed(page: Page, ask?: () => Promise<void>) {
  if (ask) {
    const dialog = await page.evaluateHandle(() => ({ opened: new Promise<void>((open) => (window.print = open)) }));
    await ask();
    await dialog.evaluate(({ opened }) => opened);
  }
  const pdf = await page.pdf({ preferCSSPageSize: true });
  const paper = page.locator("#paper");
  const tables = await paper
    .locator("tbody")
    .evaluateAll((bodies: HTMLTableSectionElement[]) =>
      bodies.map((body) => [...body.rows].map((row) => [...row.cells].map((cell) => cell.textContent ?? ""))),
    );
  const text = (await paper.textContent())?.replace(/[\u2068\u2069]/g, "");
  return { pdf, pages: pdf.toString("latin1").match(/\/Type \/Page\b/g)?.length, tables, text };
}
