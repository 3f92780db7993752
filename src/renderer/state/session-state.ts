// Everything about one open capture that the panels show or share.
import type { Surface } from '../../model/attachments';
import type { BufferView } from '../../model/buffer-views';
import type { Frame } from '../../model/frame';
import type { Look } from '../../model/picture';
import type { Timing } from '../../model/timing';
import type { Verdict } from '../../replay/verify';
import type { ReplayInfo } from '../worker/replay-service';

/** Neither is set while it is being worked out. */
export interface Outcome<T> {
  value?: T;
  error?: string;
}

export type ViewName = 'image' | 'mesh' | 'buffer' | 'shader' | 'timing' | 'resources' | 'findings' | 'diff';
export type SideName = 'state' | 'pixel' | 'explain' | 'source';

export interface Point {
  x: number;
  y: number;
}

export interface Job {
  id: number;
  title: string;
  fraction: number;
}

export interface SessionState {
  frame: Outcome<Frame>;
  replay: Outcome<ReplayInfo>;
  verdict: Outcome<Verdict>;
  /** Null where the device has no timestamps. */
  timing: Outcome<Timing | null>;
  /** Rises whenever every answer must be asked for again. */
  revision: number;
  jobs: Job[];

  selected: number;
  back: number[];
  forward: number[];
  bookmarks: number[];
  collapsed: ReadonlySet<number>;
  playing: boolean;

  view: ViewName;
  side: SideName;
  /** The output to keep showing from event to event, or else one picture whatever the event. */
  outputRole?: string;
  pinned?: Surface;
  sample: number;
  look: Partial<Look>;
  picked?: Point;
  /** The texel under the pointer, or else the picked one. */
  readout?: Point & { values: number[]; raw?: number[]; colour?: string };
  object?: number;
  buffer?: Pick<BufferView, 'buffer'> & Partial<BufferView>;
  shader?: { module: number; line?: number };
}

export const INITIAL: SessionState = {
  frame: {},
  replay: {},
  verdict: {},
  timing: {},
  revision: 0,
  jobs: [],
  selected: 0,
  back: [],
  forward: [],
  bookmarks: [],
  collapsed: new Set(),
  playing: false,
  view: 'image',
  side: 'state',
  sample: 0,
  look: {},
};
