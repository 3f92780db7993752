import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Its entry for Node is CommonJS inside an ES module package, which Node refuses.
  resolve: { alias: { wgsl_reflect: 'wgsl_reflect/wgsl_reflect.module.js' } },
  test: {
    // The benchmark and the tour's pictures drive the product with the tests' helpers.
    projects: Object.entries({ tests: 'tests/**/*.test.ts', bench: 'bench/*.run.ts', tour: 'scripts/tour.run.ts' }).map(
      ([name, pattern]) => ({ extends: true, test: { name, include: [pattern] } }),
    ),
    // Each file has a GPU of its own, and a software one takes every core.
    fileParallelism: false,
    testTimeout: 120_000,
    hookTimeout: 180_000,
    expect: { poll: { timeout: 30_000 } },
    reporters: ['default', './tests/support/closing-line.ts'],
  },
});
