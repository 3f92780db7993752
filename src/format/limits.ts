// A capture is untrusted input. These bounds are far above real use, and keep a hostile file from exhausting memory.

export const LIMITS = {
  events: { most: 5_000_000, what: 'events' },
  objects: { most: 2_000_000, what: 'objects' },
  nesting: { most: 1024, what: 'levels of nested debug groups' },
  label: { most: 2 ** 20, what: 'characters in one label' },
  textBytes: { most: 64 * 2 ** 20, what: 'bytes of manifest or of source files' },
  streamBytes: { most: 2 ** 30, what: 'bytes in one unpacked entry' },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, amount: number): void {
  const { most, what } = LIMITS[limit];
  if (amount > most)
    throw new LimitError(`The capture has more than ${most.toLocaleString('en')} ${what}, which is Framewalk's limit.`);
}

export class LimitError extends Error {}
