export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

const FILTERS: GPUErrorFilter[] = ['out-of-memory', 'validation'];

/**
 * Runs synchronous work inside error scopes, so that its errors reach nobody else. Resolves to the message of the
 * first error or exception, if there was one.
 */
export async function firstError(device: GPUDevice, work: () => void): Promise<string | undefined> {
  let thrown: string | undefined;
  for (const filter of FILTERS) device.pushErrorScope(filter);
  try {
    work();
  } catch (error) {
    thrown = messageOf(error);
  }
  const popped = FILTERS.map(() => device.popErrorScope().catch((error: unknown) => ({ message: messageOf(error) })));
  // Running out of memory makes objects invalid, so it is the cause when both scopes caught something.
  const [invalid, outOfMemory] = await Promise.all(popped);
  return thrown ?? (outOfMemory ?? invalid)?.message.trim();
}
