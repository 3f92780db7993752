// How a host drives the recorder inside a program. The host polls: the program is given nothing to call.

export const CONTROL_KEY = 'framewalk.control';

export type Trigger =
  /** The next frame that begins. */
  | { when: 'next'; frames: number }
  | { when: 'frame'; frame: number; frames: number }
  /** The first frame in which the program receives a WebGPU error. */
  | { when: 'error' }
  /** From now until it is stopped. */
  | { when: 'manual' };

export type RequestPhase = 'waiting' | 'recording' | 'saving' | 'ready' | 'failed';

export interface RequestStatus {
  id: number;
  byProgram: boolean;
  phase: RequestPhase;
  failure?: string;
  firstFrame?: number;
  /** The file's size, once it is ready. */
  size?: number;
}

export interface RecorderStatus {
  url: string;
  kind: 'page' | 'frame' | 'worker' | 'node';
  secure: boolean;
  hasWebGpu: boolean;
  usesWebGl: boolean;
  adapterRefused: boolean;
  devices: number;
  /** Frames completed so far. */
  frames: number;
  submits: number;
  requests: RequestStatus[];
}

export interface RecorderControl {
  /** From here on, captures that the program asks for are also kept for the host. */
  attach(trigger?: Trigger): void;
  status(): RecorderStatus;
  request(trigger: Trigger): number;
  stop(id: number): void;
  /** Abandons a request, or forgets a finished one. */
  release(id: number): void;
  /** Part of a finished capture, in base64. */
  read(id: number, offset: number, length: number): Promise<string | undefined>;
}

/** A Node program is told what to capture through this environment variable, and answers with files in `folder`. */
export const NODE_ORDER_VARIABLE = 'FRAMEWALK_ORDER';
export const NODE_FILES = { status: 'status.json', capture: 'capture.fwcap' } as const;

export interface NodeOrder {
  folder: string;
  trigger?: Trigger;
}
