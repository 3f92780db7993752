export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

const FILTERS: GPUErrorFilter[] = ['internal', 'out-of-memory', 'validation'];

/** Catches a device's errors from now until the returned function is called, which gives the first one's message. */
export function inErrorScopes(device: GPUDevice): () => Promise<string | undefined> {
  for (const filter of FILTERS) device.pushErrorScope(filter);
  return async () => {
    const popped = FILTERS.map(() => device.popErrorScope().catch((error: unknown) => ({ message: messageOf(error) })));
    // The other two make objects invalid, so they are the cause when validation has failed as well.
    const [invalid, outOfMemory, internal] = await Promise.all(popped);
    return (internal ?? outOfMemory ?? invalid)?.message.trim();
  };
}

/**
 * Runs synchronous work inside error scopes, so that its errors reach nobody else. Resolves to the message of the
 * first error or exception, if there was one.
 */
export async function firstError(device: GPUDevice, work: () => void): Promise<string | undefined> {
  let thrown: string | undefined;
  const close = inErrorScopes(device);
  try {
    work();
  } catch (error) {
    thrown = messageOf(error);
  }
  const error = await close();
  return thrown ?? error;
}
