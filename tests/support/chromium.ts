import { chromium } from 'playwright-core';
import { QUIET_SWITCHES } from '../../src/host/browser';
import { gpuMode, gpuSwitches, requireBrowser } from '../../src/host/machine';

export function launchChromium(...switches) {
  return chromium.launch({
    executablePath: requireBrowser(),
    args: [...QUIET_SWITCHES, ...gpuSwitches(gpuMode()), '--force-color-profile=srgb', ...switches],
  });
}
