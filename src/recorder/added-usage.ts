// The recorder adds usage bits so that it can read resources back. This file decides which, and keeps them from
// turning an invalid call into a valid one.
import { BufferUsage, TextureUsage } from '../webgpu/flags';
import { asRecorder } from './intercept';
import type { Registry, Tracked, TrackedDevice } from './registry';

/** A buffer that can be mapped for reading may be nothing but a copy's destination. No usage at all is an error. */
export function bufferUsageToAdd(usage: number): number {
  return !(usage > 0) || usage & BufferUsage.MAP_READ ? 0 : BufferUsage.COPY_SRC & ~usage;
}

export function textureUsageToAdd(usage: number, multisampled: boolean, device: TrackedDevice): number {
  if (!(usage > 0) || usage & TextureUsage.TRANSIENT_ATTACHMENT) return 0;
  // Compatibility mode cannot copy multisampled textures, but a shader can load them.
  return (multisampled && device.summary.compatibility ? TextureUsage.TEXTURE_BINDING : TextureUsage.COPY_SRC) & ~usage;
}

/**
 * A twin with only the usage that the program asked for, to take the place of a resource that is being misused. The
 * API then raises the error that the program would have had. Being destroyed is no error until a submit, which
 * that first error has already doomed.
 */
export function standIn(tracked: Tracked): GPUBuffer | GPUTexture {
  return asRecorder(() => {
    const { native: device } = tracked.device!;
    const { label } = tracked;
    const twin =
      tracked.kind === 'buffer'
        ? device.createBuffer({ ...tracked.descriptor, label, mappedAtCreation: false })
        : device.createTexture({ ...(tracked.descriptor as GPUTextureDescriptor), label });
    twin.destroy();
    return twin;
  });
}

/** Takes the settled first argument of a copy command. */
export function honestCopySource(registry: Registry, source: unknown): unknown {
  const direct = registry.get(source);
  if (direct) return direct.addedUsage ? standIn(direct) : source;
  for (const key of ['buffer', 'texture']) {
    const tracked = registry.get((source as Record<string, unknown> | undefined)?.[key]);
    if (tracked?.addedUsage && tracked.addedUsage !== (key === 'texture' ? TextureUsage.TEXTURE_BINDING : 0)) {
      return { ...(source as object), [key]: standIn(tracked) };
    }
  }
  return source;
}

/** Takes a settled bind group descriptor. A view is limited to the program's usage when it is made; a bare texture is not. */
export function makeBindingsHonest(registry: Registry, descriptor: unknown): void {
  const entries = (descriptor as { entries?: unknown } | undefined)?.entries;
  for (const entry of Array.isArray(entries) ? (entries as ({ resource?: unknown } | undefined)[]) : []) {
    const tracked = registry.get(entry?.resource);
    if (tracked?.kind === 'texture' && tracked.addedUsage & TextureUsage.TEXTURE_BINDING)
      entry!.resource = standIn(tracked);
  }
}
