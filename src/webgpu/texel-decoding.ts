// Turns the bytes of an uncompressed format into numbers.
import { formatInfo } from './texture-formats';
import type { FormatInfo, Packing } from './texture-formats';

/** Fills `rgba` with texel number `index`. Channels that the format lacks are left as they are. */
export type TexelDecoder = (index: number, rgba: number[]) => void;

/** Decodes a float that has a five-bit exponent and no sign. */
function smallFloat(bits: number, mantissaBits: number): number {
  const exponent = bits >> mantissaBits;
  const fraction = (bits & ((1 << mantissaBits) - 1)) / (1 << mantissaBits);
  if (exponent === 31) return fraction ? NaN : Infinity;
  return exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14;
}

let halfFloats: Float32Array | undefined;

export function halfFloat(bits: number): number {
  halfFloats ??= Float32Array.from({ length: 0x10000 }, (_, i) => (i & 0x8000 ? -1 : 1) * smallFloat(i & 0x7fff, 10));
  return halfFloats[bits]!;
}

const UNPACK: Record<Packing, (word: number, rgba: number[], info: FormatInfo) => void> = {
  rgb9e5(word, rgba) {
    const scale = 2 ** ((word >>> 27) - 24);
    for (let channel = 0; channel < 3; channel++) rgba[channel] = ((word >>> (channel * 9)) & 0x1ff) * scale;
  },
  rg11b10(word, rgba) {
    rgba[0] = smallFloat(word & 0x7ff, 6);
    rgba[1] = smallFloat((word >>> 11) & 0x7ff, 6);
    rgba[2] = smallFloat(word >>> 22, 5);
  },
  rgb10a2(word, rgba, { scalar }) {
    const unorm = scalar === 'unorm';
    for (let channel = 0; channel < 3; channel++)
      rgba[channel] = ((word >>> (channel * 10)) & 0x3ff) / (unorm ? 1023 : 1);
    rgba[3] = (word >>> 30) / (unorm ? 3 : 1);
  },
};

function channelReader(view: DataView, { scalar }: FormatInfo, size: number): (offset: number) => number {
  if (scalar === 'float')
    return size === 2 ? (at) => halfFloat(view.getUint16(at, true)) : (at) => view.getFloat32(at, true);
  const signed = scalar === 'sint' || scalar === 'snorm';
  let read: (offset: number) => number;
  if (size === 1) read = signed ? (at) => view.getInt8(at) : (at) => view.getUint8(at);
  else if (size === 2) read = signed ? (at) => view.getInt16(at, true) : (at) => view.getUint16(at, true);
  else read = signed ? (at) => view.getInt32(at, true) : (at) => view.getUint32(at, true);
  if (scalar === 'uint' || scalar === 'sint') return read;
  const largest = 2 ** (size * 8 - (signed ? 1 : 0)) - 1;
  return (at) => Math.max(-1, read(at) / largest);
}

/** Values come out as they are stored: sRGB formats are not made linear. */
export function texelDecoder(format: GPUTextureFormat, bytes: Uint8Array): TexelDecoder {
  const info = formatInfo(format);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (info.packing) {
    const unpack = UNPACK[info.packing];
    return (index, rgba) => unpack(view.getUint32(index * 4, true), rgba, info);
  }
  const size = info.blockBytes / info.channels.length;
  const read = channelReader(view, info, size);
  const places = [...info.channels].map((letter) => 'rgba'.indexOf(letter));
  return (index, rgba) => {
    for (let i = 0; i < places.length; i++) rgba[places[i]!] = read(index * info.blockBytes + i * size);
  };
}
