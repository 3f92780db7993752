// `npm test`: installs, builds, finds the runtimes, and runs the tests. Arguments go to Vitest.
import { join } from 'node:path';
import { ensureBuilt, ensureSystemPackages, run, tryElectron } from './setup.mjs';

ensureBuilt();
ensureSystemPackages({ display: true });
await tryElectron();
run(
  process.execPath,
  [
    join('node_modules', 'vitest', 'vitest.mjs'),
    'run',
    ...(process.argv.includes('--project') ? [] : ['--project', 'tests']),
    ...process.argv.slice(2),
  ],
  {
    stdio: 'inherit',
  },
);
