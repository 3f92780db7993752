import { expect, test } from 'framewalk/playwright';

test('the triangle is one orange draw, with nothing to mend', async ({ page, captureFrame }) => {
  await page.goto(new URL('triangle.html', import.meta.url).href);
  const frame = await captureFrame();

  expect(frame.info().counts.draws).toBe(1);
  expect(await frame.findings()).toEqual([]);
  expect(await frame.pixel(32, 32)).toEqual([1, 0.4, 0, 1]);
});
