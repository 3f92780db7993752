// The package's public types. They stand alone, so that a user needs no other package's types, and the compiler holds
// the implementation to them. Results may carry more fields than are listed here.

/** A label or an id. */
export type Name = string | number;

export interface Moment {
  /** Just after this event; 0 is the frame's start. Its end, unless told. */
  event?: number;
}

export interface TextureChoice {
  /** The event's first colour target or the canvas, unless told. */
  texture?: Name;
  mip?: number;
  layer?: number;
  sample?: number;
  aspect?: 'color' | 'depth' | 'stencil';
}

export interface CaptureInfo {
  frames: number[];
  counts: Record<
    | 'events'
    | 'submits'
    | 'passes'
    | 'draws'
    | 'dispatches'
    | 'transfers'
    | 'objects'
    | 'buffers'
    | 'textures'
    | 'pipelines',
    number
  >;
  sizes: Record<'file' | 'buffers' | 'textures', number>;
  /** What the program's device reported during the frame. */
  errors: string[];
  incomplete: string[];
}

export interface CaptureEvent {
  id: number;
  /** The enclosing pass or debug group. */
  parent: number | null;
  /** The WebGPU method. */
  name: string;
  label: string;
}

export interface Labelled {
  id: number;
  label: string;
}

export interface EventState {
  pipeline: Labelled | null;
  bindGroups: (Labelled & {
    index: number;
    dynamicOffsets: number[];
    entries: { binding: number; name?: string; resource: Labelled; offset?: number; size?: number }[];
  })[];
  vertexBuffers: { slot: number; buffer: Labelled; offset: number; size: number }[];
  indexBuffer: { buffer: Labelled; format: string; offset: number; size: number } | null;
  viewport: Record<'x' | 'y' | 'width' | 'height' | 'minDepth' | 'maxDepth', number> | null;
  scissor: Record<'x' | 'y' | 'width' | 'height', number> | null;
  blendConstant: Record<'r' | 'g' | 'b' | 'a', number> | null;
  stencilReference: number | null;
  attachments: {
    aspect: string;
    texture: Labelled;
    resolveTarget: Labelled | null;
    loadOp?: string;
    storeOp?: string;
  }[];
}

export interface CaptureFinding {
  event: number;
  rule: string;
  severity: 'error' | 'warning' | 'hint';
  message: string;
  fix: string;
}

export interface VertexRow {
  instance: number;
  /** Null for an index that restarts a strip. */
  vertex: number | null;
  inputs: Record<string, number[]>;
  outputs: Record<string, number[]>;
}

/** Methods that give a promise replay the frame on Dawn. The first of them opens a device, which `close` frees. */
export interface Capture {
  info(): CaptureInfo;
  events(): CaptureEvent[];
  state(event: number): EventState;
  /** A module's WGSL. */
  shader(module: Name): string;
  verify(): Promise<{
    outcome: 'match' | 'unrepeatable' | 'rounding' | 'wrong' | 'unchecked';
    differences: { message: string }[];
    notes: string[];
  }>;
  /** 8-bit RGBA, row by row. */
  image(options?: Moment & TextureChoice): Promise<{ width: number; height: number; data: Uint8ClampedArray }>;
  /** A texel's channels as they are stored: 0 to 1 for normalised formats, and unclamped for floats. */
  pixel(x: number, y: number, options?: Moment & TextureChoice): Promise<number[]>;
  buffer(name: Name, options?: Moment): Promise<Uint8Array>;
  mesh(event: number): Promise<VertexRow[]>;
  history(
    x: number,
    y: number,
    options?: TextureChoice,
  ): Promise<{ event: number; outcome: string; before: number[]; after: number[]; reason?: string }[]>;
  explain(event: number): Promise<{ verdict: string; reason: string }>;
  findings(): Promise<CaptureFinding[]>;
  profile(): Promise<{ spanNs: number; events: { id: number; gpuNs: number }[] }>;
  close(): Promise<void>;
}

/** Opens a `.fwcap` from a path, or from its bytes. It rejects, naming the cause, if that is not a capture. */
export function openCapture(source: string | URL | Uint8Array | Blob): Promise<Capture>;
