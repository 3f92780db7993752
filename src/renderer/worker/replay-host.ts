// Keeps a capture's replay alive in the worker, and runs cancellable work on it.
import { readCapture } from '../../format/reader';
import { Frame } from '../../model/frame';
import type { Fault } from '../../replay/faults';
import { Replay } from '../../replay/replay';
import type { Progress } from '../../replay/replay';
import type { AdapterSummary } from '../../webgpu/adapter';
import type { TimingMethod } from '../../model/timing';
import { timingMethods } from '../../replay/profile';

/** Names one piece of long work. */
export type JobTicket = number;

export interface ReplayInfo {
  adapter: AdapterSummary;
  faults: Fault[];
  /** The submits and uploads that never ran. */
  skipped: number[];
  timingMethods: TimingMethod[];
}

const REPORT_MS = 100;

/** A replay that opens itself again after its device is lost. */
export class LastingReplay {
  private opening: Promise<Replay>;

  constructor(
    readonly frame: Frame,
    progress?: Progress,
  ) {
    this.opening = this.open(progress);
  }

  async use<T>(task: (replay: Replay) => T | Promise<T>, mayRetry = true): Promise<T> {
    const { opening } = this;
    const replay = await opening;
    try {
      return await task(replay);
    } catch (error) {
      if (!replay.lost || !mayRetry) throw error;
      if (this.opening === opening) this.opening = this.open();
      return this.use(task, false);
    }
  }

  destroy(): void {
    this.opening.then((replay) => replay.destroy()).catch(() => undefined);
  }

  private async open(progress?: Progress): Promise<Replay> {
    const { gpu } = navigator as Partial<Navigator>;
    if (!gpu)
      throw new Error(
        'This browser has no WebGPU, so the capture cannot be replayed. Its events and state can still be read.',
      );
    return Replay.open(gpu, this.frame, progress);
  }
}

export class ReplayHost {
  protected current!: LastingReplay;
  private report?: (ticket: JobTicket, fraction: number) => unknown;
  private readonly cancelled = new Set<JobTicket>();

  async open(
    name: string,
    size: number,
    read: (offset: number, length: number) => Promise<Uint8Array>,
    report: (ticket: JobTicket, fraction: number) => unknown,
    ticket: JobTicket,
  ): Promise<ReplayInfo> {
    this.report = report;
    this.current = new LastingReplay(new Frame(await readCapture({ size, read }, name)), this.progress(ticket));
    return this.info();
  }

  cancel(ticket: JobTicket): void {
    this.cancelled.add(ticket);
  }

  protected info(): Promise<ReplayInfo> {
    return this.current.use((replay) => ({
      adapter: replay.adapter,
      faults: replay.faults.list,
      skipped: [...replay.faults.skipped],
      timingMethods: timingMethods(replay),
    }));
  }

  protected progress(ticket: JobTicket): Progress {
    let reportedAt = 0;
    return (fraction) => {
      if (this.cancelled.has(ticket)) throw new Error('Cancelled.');
      if (Date.now() - reportedAt < REPORT_MS) return;
      reportedAt = Date.now();
      this.report?.(ticket, fraction);
    };
  }
}
