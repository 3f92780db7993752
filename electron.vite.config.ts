// The desktop app. CommonJS and these targets keep it running on the old Electron that tests may have to use.
import react from '@vitejs/plugin-react';
import { defineConfig } from 'electron-vite';
import type { MainViteConfig } from 'electron-vite';

const script = (name: string): MainViteConfig => ({
  build: {
    outDir: `dist/${name}`,
    target: 'node18',
    externalizeDeps: false,
    rollupOptions: { input: `src/${name}/index.ts`, output: { format: 'cjs', entryFileNames: 'index.cjs' } },
  },
});

export default defineConfig({
  main: script('main'),
  preload: script('preload'),
  renderer: {
    plugins: [react()],
    build: {
      outDir: 'dist/renderer',
      target: 'chrome114',
      minify: true,
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 2000,
    },
  },
});
