import { webGpuLaunchOptions } from 'framewalk/playwright';

export default { use: { launchOptions: webGpuLaunchOptions() } };
