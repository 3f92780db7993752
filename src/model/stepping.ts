import type { FrameEvent } from './events';
import type { Frame } from './frame';

export type Stride = 'event' | 'action' | 'pass';

/** The event one stride on from `id`, or undefined at the frame's edge. */
export function step(frame: Frame, id: number, stride: Stride, direction: 1 | -1): number | undefined {
  if (stride === 'event') return frame.events[id - 1 + direction]?.id;
  const stops: readonly FrameEvent[] = stride === 'action' ? frame.actions : frame.passes;
  if (direction > 0) return stops.find((stop) => stop.id > id)?.id;
  const from = stride === 'pass' ? (frame.event(id).pass?.id ?? id) : id;
  return stops.findLast((stop) => stop.id < from)?.id;
}
