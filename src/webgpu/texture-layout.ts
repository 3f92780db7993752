// Arithmetic on the sizes of textures and of their parts.
import type { Extent, TextureDescriptor } from './descriptors';
import { formatInfo, isKnownFormat, transferFormat } from './texture-formats';
import type { Aspect } from './texture-formats';

export type TextureShape = Pick<TextureDescriptor, 'size' | 'format' | 'dimension' | 'mipLevelCount' | 'sampleCount'>;

/** A box of texels in one aspect, mip level and sample. `z` counts array layers, or the slices of a 3D texture. */
export interface TextureRegion {
  aspect: Aspect;
  mip: number;
  sample: number;
  x: number;
  y: number;
  z: number;
  width: number;
  height: number;
  depth: number;
}

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

export function mipSize({ size, dimension }: TextureShape, mip: number): Extent {
  const shrink = (length: number): number => Math.max(1, length >> mip);
  return {
    width: shrink(size.width),
    height: shrink(size.height),
    depthOrArrayLayers: dimension === '3d' ? shrink(size.depthOrArrayLayers) : size.depthOrArrayLayers,
  };
}

/** A mip level's size in whole blocks, which is what copies address. */
export function physicalMipSize(shape: TextureShape, mip: number): Extent {
  const { blockWidth, blockHeight } = formatInfo(shape.format);
  const size = mipSize(shape, mip);
  return { ...size, width: roundUp(size.width, blockWidth), height: roundUp(size.height, blockHeight) };
}

export interface PackedLayout {
  bytesPerRow: number;
  rowsPerImage: number;
  byteLength: number;
}

/** How a region's bytes lie with no padding. */
export function packedLayout(
  format: GPUTextureFormat,
  region: Pick<TextureRegion, 'aspect' | 'width' | 'height' | 'depth'>,
): PackedLayout {
  const { blockBytes, blockWidth, blockHeight } = formatInfo(transferFormat(format, region.aspect));
  const bytesPerRow = Math.ceil(region.width / blockWidth) * blockBytes;
  const rowsPerImage = Math.ceil(region.height / blockHeight);
  return { bytesPerRow, rowsPerImage, byteLength: bytesPerRow * rowsPerImage * region.depth };
}

/** One region for each aspect, mip level and sample; together they are the whole texture. */
export function wholeRegions(shape: TextureShape): TextureRegion[] {
  const regions: TextureRegion[] = [];
  for (const aspect of formatInfo(shape.format).aspects) {
    for (let mip = 0; mip < shape.mipLevelCount; mip++) {
      const { width, height, depthOrArrayLayers: depth } = physicalMipSize(shape, mip);
      for (let sample = 0; sample < shape.sampleCount; sample++) {
        regions.push({ aspect, mip, sample, x: 0, y: 0, z: 0, width, height, depth });
      }
    }
  }
  return regions;
}

export function textureByteLength(shape: TextureShape): number {
  return wholeRegions(shape).reduce((sum, region) => sum + packedLayout(shape.format, region).byteLength, 0);
}

/** How many bytes, from its offset, a linear copy reads. Undefined if the format is unknown. */
export function copyFootprint(
  format: GPUTextureFormat,
  aspect: GPUTextureAspect | undefined,
  layout: GPUTexelCopyBufferLayout,
  size: Extent,
): number | undefined {
  if (!isKnownFormat(format)) return undefined;
  const moved = aspect === 'stencil-only' ? 'stencil' : formatInfo(format).aspects[0]!;
  const packed = packedLayout(format === 'depth16unorm' ? 'r16unorm' : format, {
    aspect: format === 'depth16unorm' ? 'color' : moved,
    width: size.width,
    height: size.height,
    depth: 1,
  });
  if (size.depthOrArrayLayers === 0) return 0;
  const bytesPerRow = Number(layout.bytesPerRow ?? packed.bytesPerRow);
  const earlierImages =
    bytesPerRow * Number(layout.rowsPerImage ?? packed.rowsPerImage) * (size.depthOrArrayLayers - 1);
  return earlierImages + (packed.rowsPerImage ? bytesPerRow * (packed.rowsPerImage - 1) + packed.bytesPerRow : 0);
}
