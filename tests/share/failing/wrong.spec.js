// Fails on purpose, for library.test.ts to see what is attached.
import { expect, test } from 'framewalk/playwright';

test('a wrong expectation', async ({ page }) => {
  await page.goto(new URL('../../../examples/playwright/triangle.html', import.meta.url).href);
  expect(await page.title()).toBe('square');
});
