import { defineConfig } from '@playwright/test';
import { webGpuLaunchOptions } from 'framewalk/playwright';

export default defineConfig({ use: { launchOptions: webGpuLaunchOptions() } });
