// Which events read and write each resource.
import { visitUses } from '../webgpu/resource-use';
import type { UseVisitor } from '../webgpu/resource-use';
import type { FrameEvent } from './events';
import type { Frame } from './frame';
import { PassState } from './pass-state';

/** No event outside this range of ids can change the resource. */
export interface WriteSpan {
  first: number;
  last: number;
}

const spansByFrame = new WeakMap<Frame, Map<number, WriteSpan>>();

export function writeSpans(frame: Frame): ReadonlyMap<number, WriteSpan> {
  const known = spansByFrame.get(frame);
  if (known) return known;
  const spans = new Map<number, WriteSpan>();
  let seen = new Set<number>();
  let owner: FrameEvent;
  const note: UseVisitor = ({ id }, written) => {
    if (written) spans.set(id, { first: spans.get(id)?.first ?? owner.id, last: owner.last });
  };
  for (const event of frame.events) {
    owner = event.pass ?? event;
    if (owner === event) seen = new Set();
    visitUses(frame, event, note, seen);
  }
  spansByFrame.set(frame, spans);
  return spans;
}

export interface Use {
  event: FrameEvent;
  written: boolean;
}

/** The actions and passes that use a resource. A draw or dispatch uses whatever is bound when it runs. */
export function usesOf(frame: Frame, resource: number): Use[] {
  const uses: Use[] = [];
  const accessOf = (event: FrameEvent): number => {
    let access = 0;
    visitUses(frame, event, ({ id }, written) => (access |= id !== resource ? 0 : written ? 3 : 1));
    return access;
  };
  const accesses = new Map<FrameEvent, number>();
  let state = new PassState();
  for (const event of frame.events) {
    const { command, pass } = event;
    if (pass === event) state = new PassState();
    state.apply(event);
    if (command.opens === 'bundles') continue;
    let access = accessOf(event);
    if (command.slot || pass === event) accesses.set(event, access);
    if (pass && command.work) for (const setter of [pass, ...state.calls()]) access |= accesses.get(setter) ?? 0;
    if (access && !command.slot) uses.push({ event, written: access > 1 });
  }
  return uses;
}

export const lastWriter = (frame: Frame, resource: number): FrameEvent | undefined =>
  usesOf(frame, resource).findLast(({ written }) => written)?.event;
