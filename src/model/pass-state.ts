import type { FrameEvent } from './events';
import type { Frame } from './frame';

/** Which call last set each piece of a pass's state. */
export class PassState {
  private readonly setters = new Map<string, FrameEvent>();
  occlusionQuery?: FrameEvent;

  /** The state just after event `id`. */
  static after(frame: Frame, id: number): PassState {
    const state = new PassState();
    for (let next = frame.event(id).pass?.id ?? Infinity; next <= id; next++) state.apply(frame.event(next));
    return state;
  }

  apply(event: FrameEvent): void {
    const { command } = event;
    if (event.fault) return;
    if (command.slot) this.setters.set(command.slot(event.args), event);
    else if (command.opens === 'bundles' || (event.on === 'bundle' && command.closes === 'encoder'))
      this.resetForBundle();
    else if (command.name === 'beginOcclusionQuery') this.occlusionQuery = event;
    else if (command.name === 'endOcclusionQuery') this.occlusionQuery = undefined;
  }

  setter(slot: string): FrameEvent | undefined {
    return this.setters.get(slot);
  }

  /** Repeating these calls, in this order, rebuilds the state. */
  calls(name?: string): FrameEvent[] {
    return [...this.setters.values()]
      .filter(({ command }) => !name || command.name === name)
      .sort((a, b) => a.id - b.id);
  }

  private resetForBundle(): void {
    for (const [slot, { command }] of this.setters) if (!command.survivesBundles) this.setters.delete(slot);
  }
}
