// Each function takes the arguments of a call that the API accepted, and returns them in their one recorded form.
import { copyFootprint } from './texture-layout';

type Source = ArrayBufferView | ArrayBufferLike;

/** Copies part of a buffer or view. Offsets count elements of a typed array, and bytes of anything else. */
function copyElements(data: unknown, offset: unknown, count: unknown): Uint8Array {
  const elementSize = (data as Partial<Uint8Array>).BYTES_PER_ELEMENT ?? 1;
  const start = Math.trunc(Number(offset ?? 0)) * elementSize;
  const end = count === undefined ? undefined : start + Math.trunc(Number(count)) * elementSize;
  return bytesOf(data as Source).slice(start, end);
}

function bytesOf(source: Source): Uint8Array {
  return ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
    : new Uint8Array(source);
}

export function writeBuffer([buffer, bufferOffset, data, dataOffset, size]: unknown[]): unknown[] {
  return [buffer, bufferOffset, copyElements(data, dataOffset, size)];
}

export function setImmediates([rangeOffset, data, dataOffset, size]: unknown[]): unknown[] {
  return [rangeOffset, copyElements(data, dataOffset, size)];
}

/** Keeps only the bytes that the copy reads, since the source is often a whole WebAssembly heap. */
export function writeTexture([destination, data, dataLayout, size]: unknown[]): unknown[] {
  const { texture, aspect } = destination as GPUTexelCopyTextureInfo;
  const layout = (dataLayout ?? {}) as GPUTexelCopyBufferLayout;
  const { width, height, depthOrArrayLayers } = size as GPUExtent3DDict;
  const [columns, rows = 1, images = 1] = Array.isArray(size)
    ? (size as number[])
    : [width, height, depthOrArrayLayers];
  const extent = { width: Number(columns), height: Number(rows), depthOrArrayLayers: Number(images) };
  const start = Math.trunc(Number(layout.offset ?? 0));
  const length = copyFootprint(texture.format, aspect, layout, extent);
  const read = bytesOf(data as Source).slice(start, length === undefined ? undefined : start + length);
  return [destination, read, { ...layout, offset: 0 }, size];
}

export function copyBufferToBuffer(args: unknown[]): unknown[] {
  return args.length < 4 ? [args[0], 0, args[1], 0, args[2]] : args;
}

export function setBindGroup(args: unknown[]): unknown[] {
  if (args.length < 5) return args;
  const [index, group, heap, start, length] = args;
  return [index, group, (heap as Uint32Array).subarray(Number(start), Number(start) + Number(length))];
}
