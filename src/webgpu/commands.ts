// The command table. It drives recording, file validation, replay and display, so a new command is one row.
import { MapMode } from './flags';
import {
  boolean,
  bytes,
  color,
  dict,
  extent,
  flags,
  float,
  integer,
  list,
  object,
  optional,
  origin,
  sparseList,
  string,
  written,
} from './idl';
import type { Field, Fields } from './idl';
import { OBJECTS } from './objects';
import * as overloads from './overloads';

export const RECEIVERS = ['queue', 'device', 'resource', 'encoder', 'renderPass', 'computePass', 'bundle'] as const;

/** What a command is called on. For a `resource` command, the first recorded argument is the resource. */
export type Receiver = (typeof RECEIVERS)[number];

interface Row {
  on: readonly Receiver[];
  params?: Fields;
  /** The GPU work it does, which makes it an action. */
  work?: 'draw' | 'dispatch' | 'transfer';
  /** The level of the event tree that it starts or ends. */
  opens?: Scope;
  closes?: Scope;
  /** The piece of pass state that it sets. A later call with the same slot replaces it. */
  slot?: (args: readonly unknown[]) => string;
  /** Whether `executeBundles` leaves that state in place. */
  survivesBundles?: boolean;
  /** Rewrites any overload's arguments in the order of `params`, and copies out the bytes that the call reads. */
  canonical?: (args: unknown[]) => unknown[];
}

export type Scope = 'submit' | 'encoder' | 'pass' | 'group' | 'bundles';

export interface Command extends Omit<Row, 'params'> {
  name: string;
  params: readonly (Field & { name: string })[];
}

const DRAWING: Receiver[] = ['renderPass', 'bundle'];
const BINDING: Receiver[] = [...DRAWING, 'computePass'];
const ENCODING: Receiver[] = [...BINDING, 'encoder'];

const zero = optional(integer, 0);
const one = optional(integer, 1);
const size = optional(integer);
const buffer = object('buffer');
const label = optional(string);
const labelled = { descriptor: optional(dict({ label }), {}) };
const indirect = { indirectBuffer: buffer, indirectOffset: integer };
const multiIndirect = {
  ...indirect,
  maxDrawCount: integer,
  drawCountBuffer: optional(buffer),
  drawCountBufferOffset: zero,
};

const dataLayout = { offset: zero, bytesPerRow: optional(integer), rowsPerImage: optional(integer) };
const textureCopy = { mipLevel: zero, origin: optional(origin, {}), aspect: optional(string, 'all') };
const fromTexture = dict({ texture: object('texture'), ...textureCopy });
const toTexture = dict({ texture: written('texture'), ...textureCopy });

const imageDestination = dict({
  texture: written('texture'),
  ...textureCopy,
  colorSpace: optional(string),
  premultipliedAlpha: optional(boolean),
});

const attachment = written('textureView', 'texture');
const timestampWrites = optional(
  dict({
    querySet: written('querySet'),
    beginningOfPassWriteIndex: optional(integer),
    endOfPassWriteIndex: optional(integer),
  }),
);

const renderPass = dict({
  label,
  colorAttachments: sparseList(
    dict({
      view: attachment,
      depthSlice: optional(integer),
      resolveTarget: optional(attachment),
      clearValue: optional(color),
      loadOp: string,
      storeOp: string,
    }),
  ),
  depthStencilAttachment: optional(
    dict({
      view: attachment,
      depthClearValue: optional(float),
      depthLoadOp: optional(string),
      depthStoreOp: optional(string),
      depthReadOnly: optional(boolean, false),
      stencilClearValue: zero,
      stencilLoadOp: optional(string),
      stencilStoreOp: optional(string),
      stencilReadOnly: optional(boolean, false),
    }),
  ),
  occlusionQuerySet: optional(written('querySet')),
  timestampWrites,
  maxDrawCount: optional(integer),
});

const passSetting = (slot: string, params: Fields): Row => ({
  on: ['renderPass'],
  params,
  slot: () => slot,
  survivesBundles: true,
});
const draw = (params: Fields, on = DRAWING): Row => ({ on, params, work: 'draw' });
const dispatch = (params: Fields): Row => ({ on: ['computePass'], params, work: 'dispatch' });
const transfer = (on: Receiver, params: Fields, canonical?: Row['canonical']): Row => ({
  on: [on],
  params,
  work: 'transfer',
  canonical,
});

const ROWS: Record<string, Row> = {
  submit: { on: ['queue'], params: { commandBuffers: integer }, opens: 'submit' },
  writeBuffer: transfer(
    'queue',
    { buffer: written('buffer'), bufferOffset: integer, data: bytes },
    overloads.writeBuffer,
  ),
  writeTexture: transfer(
    'queue',
    { destination: toTexture, data: bytes, dataLayout: dict(dataLayout), size: extent },
    overloads.writeTexture,
  ),
  // Recorded as the texels that it produced, so replay needs neither the image nor the browser's colour conversion.
  copyExternalImageToTexture: transfer('queue', {
    source: string,
    destination: imageDestination,
    copySize: extent,
    texels: optional(bytes),
  }),

  mapAsync: { on: ['resource'], params: { buffer, mode: flags(MapMode), offset: zero, size } },
  // Recorded with the bytes of a range that was mapped for writing.
  unmap: { on: ['resource'], params: { buffer, offset: optional(integer), data: optional(bytes) } },
  destroy: { on: ['resource'], params: { resource: object('buffer', 'texture', 'querySet') } },

  createCommandEncoder: { on: ['device'], params: labelled, opens: 'encoder' },
  createRenderBundleEncoder: {
    on: ['device'],
    params: { descriptor: OBJECTS.renderBundle.descriptor },
    opens: 'encoder',
  },
  finish: { on: ['encoder', 'bundle'], params: labelled, closes: 'encoder' },
  beginRenderPass: { on: ['encoder'], params: { descriptor: renderPass }, opens: 'pass' },
  beginComputePass: {
    on: ['encoder'],
    params: { descriptor: optional(dict({ label, timestampWrites }), {}) },
    opens: 'pass',
  },
  end: { on: ['renderPass', 'computePass'], closes: 'pass' },

  pushDebugGroup: { on: ENCODING, params: { groupLabel: string }, opens: 'group' },
  popDebugGroup: { on: ENCODING, closes: 'group' },
  insertDebugMarker: { on: ENCODING, params: { markerLabel: string } },

  copyBufferToBuffer: transfer(
    'encoder',
    { source: buffer, sourceOffset: integer, destination: written('buffer'), destinationOffset: integer, size },
    overloads.copyBufferToBuffer,
  ),
  copyBufferToTexture: transfer('encoder', {
    source: dict({ buffer, ...dataLayout }),
    destination: toTexture,
    copySize: extent,
  }),
  copyTextureToBuffer: transfer('encoder', {
    source: fromTexture,
    destination: dict({ buffer: written('buffer'), ...dataLayout }),
    copySize: extent,
  }),
  copyTextureToTexture: transfer('encoder', { source: fromTexture, destination: toTexture, copySize: extent }),
  clearBuffer: transfer('encoder', { buffer: written('buffer'), offset: zero, size }),
  resolveQuerySet: transfer('encoder', {
    querySet: object('querySet'),
    firstQuery: integer,
    queryCount: integer,
    destination: written('buffer'),
    destinationOffset: integer,
  }),
  writeTimestamp: {
    on: ['encoder', 'renderPass', 'computePass'],
    params: { querySet: written('querySet'), queryIndex: integer },
  },

  setPipeline: {
    on: BINDING,
    params: { pipeline: object('renderPipeline', 'computePipeline') },
    slot: () => 'pipeline',
  },
  setBindGroup: {
    on: BINDING,
    params: { index: integer, bindGroup: optional(object('bindGroup')), dynamicOffsets: optional(list(integer), []) },
    slot: (args) => `bindGroup ${args[0] as number}`,
    canonical: overloads.setBindGroup,
  },
  setImmediates: {
    on: BINDING,
    params: { rangeOffset: integer, data: bytes },
    slot: (args) => `immediates ${args[0] as number} ${(args[1] as Uint8Array).byteLength}`,
    canonical: overloads.setImmediates,
  },
  setVertexBuffer: {
    on: DRAWING,
    params: { slot: integer, buffer: optional(buffer), offset: zero, size },
    slot: (args) => `vertexBuffer ${args[0] as number}`,
  },
  setIndexBuffer: {
    on: DRAWING,
    params: { buffer, indexFormat: string, offset: zero, size },
    slot: () => 'indexBuffer',
  },
  setViewport: passSetting('viewport', {
    x: float,
    y: float,
    width: float,
    height: float,
    minDepth: float,
    maxDepth: float,
  }),
  setScissorRect: passSetting('scissor', { x: integer, y: integer, width: integer, height: integer }),
  setBlendConstant: passSetting('blendConstant', { color }),
  setStencilReference: passSetting('stencilReference', { reference: integer }),
  beginOcclusionQuery: { on: ['renderPass'], params: { queryIndex: integer } },
  endOcclusionQuery: { on: ['renderPass'] },
  executeBundles: { on: ['renderPass'], params: { bundles: list(object('renderBundle')) }, opens: 'bundles' },

  draw: draw({ vertexCount: integer, instanceCount: one, firstVertex: zero, firstInstance: zero }),
  drawIndexed: draw({
    indexCount: integer,
    instanceCount: one,
    firstIndex: zero,
    baseVertex: zero,
    firstInstance: zero,
  }),
  drawIndirect: draw(indirect),
  drawIndexedIndirect: draw(indirect),
  multiDrawIndirect: draw(multiIndirect, ['renderPass']),
  multiDrawIndexedIndirect: draw(multiIndirect, ['renderPass']),
  dispatchWorkgroups: dispatch({ workgroupCountX: integer, workgroupCountY: one, workgroupCountZ: one }),
  dispatchWorkgroupsIndirect: dispatch(indirect),

  // Holds the place of a method that this table lacks. It is listed and never run.
  unknownCall: { on: RECEIVERS, params: { method: string } },
};

export const COMMANDS: ReadonlyMap<string, Command> = new Map(
  Object.entries(ROWS).map(([name, row]) => {
    const params = Object.entries(row.params ?? {}).map(([key, field]) => ({ ...field, name: key }));
    return [name, { ...row, name, params }];
  }),
);

export function commandNamed(name: string): Command {
  const command = COMMANDS.get(name);
  if (!command) throw new Error(`The command table has no "${name}".`);
  return command;
}

/** One recorded call. An absent optional argument is null. */
export interface Call {
  on: Receiver;
  command: Command;
  args: unknown[];
  /** Why it did nothing in the program, where only the recorder could know: a destroyed or mapped resource, say. */
  fault?: string;
  cpu?: CpuSpan;
  /** Where the program made it: see format/stacks.ts. */
  stack?: string;
}

/** When the program began something and how long it took, in milliseconds. For a call that opens a level, the whole level. */
export type CpuSpan = [start: number, duration: number];
