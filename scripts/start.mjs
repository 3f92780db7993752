// `npm start`: installs, builds, finds a runtime, and runs the `framewalk` command.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, ensureBuilt, ensureSystemPackages, tryElectron } from './setup.mjs';

ensureBuilt();
const hasDisplay = process.platform !== 'linux' || process.env.DISPLAY || process.env.WAYLAND_DISPLAY;
if (!hasDisplay || process.argv.includes('--browser') || !(await tryElectron())) ensureSystemPackages();
// npm runs scripts in the package's folder, but the user's paths are relative to their own.
process.chdir(process.env.INIT_CWD ?? '.');
await import(pathToFileURL(join(ROOT, 'dist', 'cli', 'framewalk.js')).href);
