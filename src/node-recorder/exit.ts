// A program often ends right after its last submit, but reading a capture back from the GPU takes a few more turns.

/** Thrown in place of exiting, so that no code after `process.exit()` runs. */
class Exiting extends Error {}

export function finishBeforeExit(finish: () => Promise<void>): void {
  const exit = process.exit.bind(process);
  let finishing: Promise<void> | undefined;
  let finished = false;
  let leaving = false;
  const run = (): Promise<void> => (finishing ??= finish().finally(() => (finished = true)));

  const leave = (code: number | string | null | undefined): void => {
    if (leaving) return;
    leaving = true;
    // To its user the program has ended, so whatever still runs in it says nothing.
    for (const stream of [process.stdout, process.stderr]) stream.write = (): boolean => true;
    process.on('uncaughtException', () => undefined);
    void run().finally(() => exit(code));
  };

  process.once('beforeExit', () => void run());
  process.exit = (code): never => {
    if (finished) exit(code);
    leave(code ?? process.exitCode);
    throw new Exiting('The program is exiting.');
  };
  // A crash is often the very thing that the user wants to look into.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (leaving || finished || process.listenerCount('uncaughtException')) return;
    console.error(error);
    leave(1);
  });
}
