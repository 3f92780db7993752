import type {
  LaunchOptions,
  PlaywrightTestArgs,
  PlaywrightTestOptions,
  PlaywrightWorkerArgs,
  PlaywrightWorkerOptions,
  TestType,
} from '@playwright/test';
import type { Capture } from './framewalk.js';

export { expect } from '@playwright/test';

export interface FramewalkFixtures {
  /** Captures the next frame of the page under test. The capture is closed when the test ends. */
  captureFrame: (options?: { frames?: number; /** In seconds. */ timeout?: number }) => Promise<Capture>;
}

/** Playwright's `test`, with the recorder in every page. A test that fails gets its captures attached. */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & FramewalkFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
>;

/** For `use.launchOptions`: an installed Chrome, Edge or Chromium, with WebGPU on. */
export function webGpuLaunchOptions(): LaunchOptions;
