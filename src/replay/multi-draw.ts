// Multi-draw indirect, as single indirect draws, for devices that lack it.
import type { Batch } from '../transfer/batch';
import { MULTI_DRAW_FEATURE } from '../webgpu/adapter';
import type { Call } from '../webgpu/commands';
import { BufferUsage } from '../webgpu/flags';

type MultiDrawArguments = [
  buffer: GPUBuffer,
  offset: number,
  most: number,
  countBuffer: GPUBuffer | undefined,
  countOffset: number,
];

const WORKGROUP_SIZE = 64;

// Word 1 of either kind of indirect arguments is the instance count.
const SILENCE_PAST_COUNT = `
  @group(0) @binding(0) var<storage, read_write> draws: array<u32>;
  @group(0) @binding(1) var<storage, read> count: u32;
  override words: u32;
  @compute @workgroup_size(${WORKGROUP_SIZE}) fn silence(@builtin(global_invocation_id) id: vec3u) {
    if (id.x >= count && id.x * words < arrayLength(&draws)) { draws[id.x * words + 1] = 0; }
  }`;

const isIndexed = ({ command }: Call): boolean => command.name === 'multiDrawIndexedIndirect';
const wordsPerDraw = (call: Call): number => (isIndexed(call) ? 5 : 4);

export function needsSingleDraws(device: GPUDevice, { command }: Call): boolean {
  return command.work === 'draw' && command.name.startsWith('multi') && !device.features.has(MULTI_DRAW_FEATURE);
}

/** Returns the call's arguments with its count applied. Encode this before the pass, which cannot change those buffers. */
export function applyDrawCount(batch: Batch, call: Call, args: unknown[]): unknown[] {
  const [buffer, offset, most, countBuffer, countOffset] = args as MultiDrawArguments;
  if (!countBuffer || !most) return args;
  const { device, encoder } = batch;
  const words = wordsPerDraw(call);
  const draws = batch.buffer(most * words * 4, BufferUsage.STORAGE | BufferUsage.INDIRECT | BufferUsage.COPY_DST);
  const count = batch.buffer(4, BufferUsage.STORAGE | BufferUsage.COPY_DST);
  encoder.copyBufferToBuffer(buffer, offset, draws, 0, draws.size);
  encoder.copyBufferToBuffer(countBuffer, countOffset, count, 0, 4);
  const module = device.createShaderModule({ code: SILENCE_PAST_COUNT });
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module, entryPoint: 'silence', constants: { words } },
  });
  const entries = [draws, count].map((bound, binding) => ({ binding, resource: { buffer: bound } }));
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(Math.ceil(most / WORKGROUP_SIZE));
  pass.end();
  return [draws, 0, most];
}

export function drawSingly(pass: GPURenderPassEncoder, call: Call, args: unknown[]): void {
  const [buffer, offset, most] = args as MultiDrawArguments;
  const stride = wordsPerDraw(call) * 4;
  // One draw past the buffer's end is enough to be refused for it.
  for (let i = 0; i < most && i * stride <= buffer.size; i++) {
    if (isIndexed(call)) pass.drawIndexedIndirect(buffer, offset + i * stride);
    else pass.drawIndirect(buffer, offset + i * stride);
  }
}
