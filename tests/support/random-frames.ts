import { replayOf } from './replay';

// The import is built at run time, so that the test runner leaves it for the page.
export const LOAD = `(await import('/tests/pages/random-frame.js')).randomFrame`;

export const replayOfRandomFrame = (seed, page) =>
  replayOf(`async (b, seed) => ${LOAD}(b, seed).run`, { argument: seed, page });
