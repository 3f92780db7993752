import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { expect, test } from 'vitest';
import { ownFrame, stackFrames } from '../../src/format/stacks';
import { captureOf, json, scratch, succeed, testPage } from '../support/cli';
import { lineOf } from '../support/known';
import { frameOf } from '../support/replay';

test('a bundled and minified page gives lines of its original source', async () => {
  const root = scratch('project');
  const source = `const device: GPUDevice = await (await navigator.gpu.requestAdapter())!.requestDevice();

const counter = device.createBuffer({ label: 'counter', size: 4, usage: GPUBufferUsage.COPY_DST });
function reset(encoder: GPUCommandEncoder): GPUCommandBuffer {
  encoder.clearBuffer(counter);
  return encoder.finish();
}
device.queue.submit([reset(device.createCommandEncoder())]);
`;
  mkdirSync(root);
  writeFileSync(join(root, 'scene.ts'), source);
  writeFileSync(join(root, 'index.html'), '<script type="module" src="./scene.ts"></script>');
  await build({ root, configFile: false, logLevel: 'silent', build: { sourcemap: true } });
  const file = await captureOf(join(root, 'dist'), '--stacks');
  expect((await json('events', file)).find(({ name }) => name === 'clearBuffer').source).toBe('scene.ts:5');
  const {
    objects,
    capture: { sources },
  } = await frameOf(file);
  const created = ownFrame(stackFrames(objects[0].stack), sources);
  expect([created.line, sources[created.file]]).toEqual([3, source]);
});

test('so does a Node program', async () => {
  const file = scratch('node.fwcap');
  await succeed('capture', '-o', file, '--stacks', '--', process.execPath, testPage('dawn-program.mjs'));
  const line = lineOf(readFileSync(testPage('dawn-program.mjs'), 'utf8'), 'dispatchWorkgroups');
  expect((await json('events', file)).find(({ name }) => name === 'dispatchWorkgroups').source).toBe(
    `dawn-program.mjs:${line}`,
  );
});
