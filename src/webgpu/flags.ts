// The API's flag namespaces are globals only in browsers, and not yet in a worker that is paused at its start.

export const BufferUsage = {
  MAP_READ: 0x1,
  MAP_WRITE: 0x2,
  COPY_SRC: 0x4,
  COPY_DST: 0x8,
  INDEX: 0x10,
  VERTEX: 0x20,
  UNIFORM: 0x40,
  STORAGE: 0x80,
  INDIRECT: 0x100,
  QUERY_RESOLVE: 0x200,
} as const;

export const TextureUsage = {
  COPY_SRC: 0x1,
  COPY_DST: 0x2,
  TEXTURE_BINDING: 0x4,
  STORAGE_BINDING: 0x8,
  RENDER_ATTACHMENT: 0x10,
  TRANSIENT_ATTACHMENT: 0x20,
} as const;

export const ShaderStage = { VERTEX: 0x1, FRAGMENT: 0x2, COMPUTE: 0x4 } as const;
export const ColorWrite = { RED: 0x1, GREEN: 0x2, BLUE: 0x4, ALPHA: 0x8 } as const;
export const MapMode = { READ: 0x1, WRITE: 0x2 } as const;

export type FlagNames = Readonly<Record<string, number>>;

/** Spells out a bit set. Bits without a name stay visible, in hexadecimal. */
export function flagsText(names: FlagNames, value: number): string {
  const known = Object.entries(names).filter(([, bit]) => value & bit);
  const rest = known.reduce((left, [, bit]) => left & ~bit, value) >>> 0;
  return [...known.map(([name]) => name), ...(rest ? [`0x${rest.toString(16)}`] : [])].join(' | ') || 'none';
}
