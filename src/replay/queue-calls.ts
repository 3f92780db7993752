import type { Call } from '../webgpu/commands';
import type { Extent, TextureCopy } from '../webgpu/descriptors';
import { packedLayout } from '../webgpu/texture-layout';
import { invoke } from './object-pool';
import type { ObjectPool } from './object-pool';

/** Whether a call made outside any encoder puts bytes into a resource. */
export function isUpload({ on, command, args }: Call): boolean {
  return (
    (on === 'queue' || on === 'resource') && command.params.some((param, i) => param.is === 'bytes' && args[i] !== null)
  );
}

export function upload(pool: ObjectPool, call: Call): void {
  const { queue } = pool.device;
  const args = pool.argumentsOf(call);
  if (call.command.name === 'copyExternalImageToTexture') {
    const [, { texture, mipLevel, origin }, size, texels] = args as [
      string,
      Omit<TextureCopy, 'texture'> & { texture: GPUTexture },
      Extent,
      Uint8Array<ArrayBuffer>,
    ];
    const { bytesPerRow, rowsPerImage } = packedLayout(texture.format, { aspect: 'color', ...size, depth: 1 });
    queue.writeTexture({ texture, mipLevel, origin }, texels, { bytesPerRow, rowsPerImage }, size);
  } else {
    invoke(queue, call.command.name === 'unmap' ? 'writeBuffer' : call.command.name, args);
  }
}
