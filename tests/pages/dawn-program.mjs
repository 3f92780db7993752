// A compute-only Node program that knows nothing of Framewalk. Its argument says how it ends.
import { create, globals } from 'webgpu';

const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = globals.GPUBufferUsage;
globalThis.gpu = create([]);
const device = await (await globalThis.gpu.requestAdapter()).requestDevice();
const numbers = device.createBuffer({ label: 'numbers', size: 16, usage: STORAGE | COPY_SRC | COPY_DST });
const readback = device.createBuffer({ label: 'readback', size: 16, usage: MAP_READ | COPY_DST });
device.queue.writeBuffer(numbers, 0, new Uint32Array([1, 2, 3, 4]));
const code =
  '@group(0) @binding(0) var<storage, read_write> n: array<u32>; @compute @workgroup_size(4) fn square(@builtin(local_invocation_index) i: u32) { n[i] *= n[i]; }';
const pipeline = device.createComputePipeline({
  layout: 'auto',
  compute: { module: device.createShaderModule({ code }) },
});
const encoder = device.createCommandEncoder();
const pass = encoder.beginComputePass();
pass.setPipeline(pipeline);
pass.setBindGroup(
  0,
  device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [{ binding: 0, resource: { buffer: numbers } }],
  }),
);
pass.dispatchWorkgroups(1);
pass.end();
encoder.copyBufferToBuffer(numbers, 0, readback, 0, 16);
device.queue.submit([encoder.finish()]);
await readback.mapAsync(globals.GPUMapMode.READ);
console.log(new Uint32Array(readback.getMappedRange()).join());

const ending = process.argv[2];
if (ending === 'throw') throw new Error('planned');
if (ending === 'exit') {
  process.exit(0);
  console.log('after exit');
}
if (ending === 'never') setInterval(() => {}, 1000);
else device.destroy();
