// The vocabulary in which the command and object tables describe arguments.
import type { FlagNames } from './flags';

export type ObjectKind =
  | 'buffer'
  | 'texture'
  | 'textureView'
  | 'externalTexture'
  | 'sampler'
  | 'querySet'
  | 'shaderModule'
  | 'bindGroupLayout'
  | 'autoLayout'
  | 'pipelineLayout'
  | 'bindGroup'
  | 'computePipeline'
  | 'renderPipeline'
  | 'renderBundle'
  | 'unknown';

/** Stands for a WebGPU object inside recorded arguments. */
export class Ref {
  constructor(readonly id: number) {}
}

/** Stands for bytes that are kept apart from the arguments that mention them. */
export class BlobRef {
  constructor(
    readonly hash: string,
    readonly byteLength: number,
  ) {}
}

export type Bytes = Uint8Array | BlobRef;

export type Type =
  | { is: 'integer'; flags?: FlagNames }
  | { is: 'float' | 'boolean' | 'string' | 'bytes' | 'numberRecord' }
  | { is: 'object'; kinds: readonly ObjectKind[]; written?: boolean; or?: Type }
  | { is: 'list'; of: Type; holes?: boolean }
  | { is: 'dict'; fields: Fields; positional?: boolean };

/** A dictionary member or a parameter. An optional one without a fallback may be absent. */
export type Field = Type & { optional?: boolean; fallback?: unknown };
export type Fields = Readonly<Record<string, Field>>;

export const integer: Type = { is: 'integer' };
export const float: Type = { is: 'float' };
export const boolean: Type = { is: 'boolean' };
export const string: Type = { is: 'string' };
export const bytes: Type = { is: 'bytes' };
export const numberRecord: Type = { is: 'numberRecord' };

export const flags = (names: FlagNames): Type => ({ is: 'integer', flags: names });
export const object = (...kinds: ObjectKind[]): Type => ({ is: 'object', kinds });
export const written = (...kinds: ObjectKind[]): Type => ({ is: 'object', kinds, written: true });
export const objectOr = (kinds: ObjectKind[], or: Type): Type => ({ is: 'object', kinds, or });
export const list = (of: Type): Type => ({ is: 'list', of });
export const sparseList = (of: Type): Type => ({ is: 'list', of, holes: true });
export const dict = (fields: Fields): Type => ({ is: 'dict', fields });
export const optional = (type: Type, fallback?: unknown): Field => ({ ...type, optional: true, fallback });

/** A dictionary that programs may also give as a sequence. */
const vector = (fields: Fields): Type => ({ is: 'dict', fields, positional: true });

export const extent = vector({
  width: integer,
  height: optional(integer, 1),
  depthOrArrayLayers: optional(integer, 1),
});
export const origin = vector({ x: optional(integer, 0), y: optional(integer, 0), z: optional(integer, 0) });
export const color = vector({ r: float, g: float, b: float, a: float });

export type RefVisitor = (ref: Ref, type: Type & { is: 'object' }) => void;

/** Calls `visit` for each object that a recorded value mentions. */
export function visitRefs(type: Type, value: unknown, visit: RefVisitor): void {
  if (typeof value !== 'object' || value === null) return;
  if (type.is === 'object') {
    if (value instanceof Ref) visit(value, type);
    else if (type.or) visitRefs(type.or, value, visit);
  } else if (type.is === 'list') {
    for (const item of value as unknown[]) visitRefs(type.of, item, visit);
  } else if (type.is === 'dict') {
    for (const key in type.fields) visitRefs(type.fields[key]!, (value as Record<string, unknown>)[key], visit);
  }
}
