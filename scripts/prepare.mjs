// npm runs this before it packs Framewalk or installs it from git, both of which need the build.
import { ensureBuilt } from './setup.mjs';

if (!process.env.FRAMEWALK_INSTALLING) ensureBuilt();
