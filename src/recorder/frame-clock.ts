// Decides where frames end. A frame is the queue work from one animation-frame turn to the next; turns that submit
// nothing do not count, and work at load joins the first turn that submits. Without turns, a frame ends when its
// canvas is presented, when the queue has been quiet for a moment, or at the latest after a few seconds.
import { after } from './timers';

const QUIET_MS = 250;
const LONGEST_FRAME_MS = 5000;

export interface ClockListener {
  frameEnded(number: number): void;
  /** Resolves when the GPU has done all that was submitted. */
  gpuIdle(): Promise<unknown>;
}

export class FrameClock {
  completed = 0;
  submits = 0;
  /** Whether the current frame has submitted anything, and whether it did so after a turn began. */
  hasWork = false;
  hasTurnWork = false;
  /** The native `requestAnimationFrame`, where there is one. */
  requestTurn?: (callback: () => void) => void;

  private turnSeen = false;
  private turnRequestedAt = 0;
  private turnTime = -1;
  private submitsAtLastTurn = 0;
  private firstSubmitAt = 0;
  private lastSubmitAt = 0;
  private loading = 0;
  private watching = false;

  constructor(private readonly listener: ClockListener) {}

  /** A turn that is this late was cancelled, or the page is hidden. */
  private get turnRequested(): boolean {
    return Date.now() - this.turnRequestedAt < LONGEST_FRAME_MS;
  }

  turnWanted(): void {
    this.turnRequestedAt = Date.now();
  }

  /** Callbacks of one turn all get the same time. */
  turn(time: number): void {
    if (time === this.turnTime) return;
    if (this.hasTurnWork) this.endFrame();
    this.turnTime = time;
    this.turnSeen = true;
    this.turnRequestedAt = 0;
    this.submitsAtLastTurn = this.submits;
  }

  submitted(): void {
    this.submits++;
    this.lastSubmitAt = Date.now();
    if (!this.hasWork) this.firstSubmitAt = this.lastSubmitAt;
    this.hasWork = true;
    this.hasTurnWork ||= this.turnSeen;
    const busy = this.turnRequested || this.loading > 0;
    if (!busy && this.lastSubmitAt - this.firstSubmitAt > LONGEST_FRAME_MS) this.endFrame();
    else if (!this.watching) void this.watchForQuiet();
  }

  /** For programs that draw from timers or events: the canvas is presented by the browser's next turn. */
  canvasTaken(): void {
    if (this.turnSeen || this.turnRequested) return;
    this.requestTurn?.(() => {
      if (!this.turnSeen && !this.turnRequested) this.endFrame();
    });
  }

  /** A program that is waiting for a pipeline has not gone quiet. */
  whileLoading<T>(work: Promise<T>): Promise<T> {
    this.loading++;
    return work.finally(() => this.loading--);
  }

  endFrame(): void {
    if (!this.hasWork) return;
    this.hasWork = this.hasTurnWork = this.turnSeen = false;
    this.listener.frameEnded(++this.completed);
  }

  private async watchForQuiet(): Promise<void> {
    this.watching = true;
    while (this.hasWork) {
      const { submits } = this;
      await after(QUIET_MS);
      if (submits !== this.submits) continue;
      await this.listener.gpuIdle();
      // A program that was waiting for the GPU gets a moment to carry on.
      await after(QUIET_MS / 5);
      const turnIsDue =
        this.turnRequested && this.submitsAtLastTurn !== submits && Date.now() - this.lastSubmitAt < LONGEST_FRAME_MS;
      if (submits === this.submits && !turnIsDue && !this.loading) this.endFrame();
    }
    this.watching = false;
  }
}
