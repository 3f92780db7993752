// Taken before the program runs: a test framework in it may replace the timers with fake ones.
const { setTimeout: nativeTimeout } = globalThis;

/** In Node, the wait does not keep the process alive. */
export function after(milliseconds: number): Promise<void> {
  return new Promise((resolve) => {
    const timer: unknown = nativeTimeout(resolve, milliseconds);
    (timer as { unref?: () => void }).unref?.();
  });
}
