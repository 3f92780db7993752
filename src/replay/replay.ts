import type { CapturedObject, Region } from '../format/capture';
import { surfaceSize, textureOf } from '../model/attachments';
import type { Surface } from '../model/attachments';
import type { Frame } from '../model/frame';
import { byteLengthOf } from '../model/summary';
import { Batch } from '../transfer/batch';
import { Downloader, joined } from '../transfer/download';
import type { Download } from '../transfer/download';
import { splitRange, splitRegion } from '../transfer/regions';
import type { ByteRange } from '../transfer/regions';
import { Staging } from '../transfer/staging';
import type { Texels } from '../transfer/texels';
import type { AdapterSummary } from '../webgpu/adapter';
import { firstError } from '../webgpu/errors';
import { isCompressed, linearFormat, transferFormat } from '../webgpu/texture-formats';
import type { TextureRegion } from '../webgpu/texture-layout';
import { Cursor } from './cursor';
import { openDevice } from './device';
import type { ReplayDevice } from './device';
import { findFaults } from './faults';
import type { Faults } from './faults';
import { ObjectPool, loadUploads } from './object-pool';
import type { PlayHooks } from './pass-segment';
import { Player } from './player';
import { Resources } from './resources';

/** The replay, while one task has it to itself. */
export interface Engine {
  device: GPUDevice;
  playWhole(hooks?: PlayHooks): Promise<void>;
  read(object: CapturedObject, region: Region): Promise<Uint8Array>;
  download(encode: (downloader: Downloader) => Download): Promise<Uint8Array>;
}

/** A capture, running on a device of its own. "At" an event is just after it and all its children; 0 is the frame's start. */
export class Replay {
  readonly adapter: AdapterSummary;
  readonly missingFeatures: string[];
  /** Set once the device is gone. A new replay is then the only way on. */
  lost?: string;
  private readonly device: GPUDevice;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly frame: Frame,
    opened: ReplayDevice,
    readonly faults: Faults,
    private readonly resources: Resources,
    private readonly cursor: Cursor,
  ) {
    ({ device: this.device, adapter: this.adapter, missingFeatures: this.missingFeatures } = opened);
    void this.device.lost.then(({ message, reason }) => (this.lost = message.trim() || reason));
  }

  static async open(gpu: GPU, frame: Frame): Promise<Replay> {
    const uploads = await loadUploads(frame);
    const faults = await findFaults(gpu, frame, uploads);
    const opened = await openDevice(gpu, frame.capture, false);
    try {
      const resources = await Resources.create(new ObjectPool(opened.device, frame, uploads, false));
      const cursor = await checked(opened.device, () => new Cursor(resources, new Player(resources, faults.skipped)));
      return new Replay(frame, opened, faults, resources, cursor);
    } catch (error) {
      opened.device.destroy();
      throw error;
    }
  }

  get hasTimestamps(): boolean {
    return this.device.features.has('timestamp-query');
  }

  /** Compressed texels come back decoded, as floats. */
  readSurface(at: number, surface: Surface, sample = 0): Promise<Texels> {
    const object = textureOf(this.frame, surface);
    const shape = object.descriptor;
    const { aspect, mip, layer } = surface;
    const { width, height } = surfaceSize(this.frame, surface);
    const region: TextureRegion = { aspect, mip, sample, x: 0, y: 0, z: layer, width, height, depth: 1 };
    return this.at(at, async () => {
      const texture = this.resources.required(object) as GPUTexture;
      const format = isCompressed(shape.format) ? 'rgba32float' : transferFormat(shape.format, aspect);
      const readPart = (downloader: Downloader, part: TextureRegion): Download => {
        if (!isCompressed(shape.format)) return downloader.texture(texture, shape, part);
        const is3d = shape.dimension === '3d';
        const view = texture.createView({
          format: linearFormat(shape.format),
          dimension: is3d ? '3d' : '2d',
          baseMipLevel: mip,
          mipLevelCount: 1,
          baseArrayLayer: is3d ? 0 : layer,
          arrayLayerCount: 1,
        });
        return downloader.drawn(view, is3d ? '3d' : '2d', format, part, layer);
      };
      const parts = splitRegion(isCompressed(shape.format) ? { ...shape, format } : shape, region);
      const bytes = await this.download((downloader) => joined(parts.map((part) => readPart(downloader, part))));
      return { width, height, aspect, format, bytes };
    });
  }

  /** A query set reads as its 64-bit results. A range must start at a multiple of four. */
  readBuffer(
    at: number,
    object: CapturedObject,
    range: ByteRange = { offset: 0, size: byteLengthOf(object) },
  ): Promise<Uint8Array> {
    return this.at(at, () =>
      this.download((downloader) =>
        joined(splitRange(range).map((part) => this.resources.download(downloader, object, part))),
      ),
    );
  }

  /** For analyses: `task` has the replay to itself until it is done. */
  exclusively<T>(task: (engine: Engine) => Promise<T>): Promise<T> {
    const engine: Engine = {
      device: this.device,
      playWhole: (hooks) => checked(this.device, () => this.cursor.playWhole(hooks)),
      read: (object, region) => this.download((downloader) => this.resources.download(downloader, object, region)),
      download: (encode) => this.download(encode),
    };
    const result = this.queue
      .then(() => task(engine))
      .catch((error: unknown) => {
        this.cursor.distrust();
        throw this.lost ? new Error(`The replay device was lost: ${this.lost}`) : error;
      });
    this.queue = result.catch(() => undefined);
    return result;
  }

  destroy(): void {
    this.device.destroy();
  }

  private at<T>(id: number, read: () => Promise<T>): Promise<T> {
    return this.exclusively(async () => {
      const target = id === 0 ? 0 : this.frame.event(id).last;
      const [sought, result] = await Promise.allSettled([checked(this.device, () => this.cursor.seek(target)), read()]);
      if (sought.status === 'rejected') throw sought.reason;
      if (result.status === 'rejected') throw result.reason;
      return result.value;
    });
  }

  private async download(encode: (downloader: Downloader) => Download): Promise<Uint8Array> {
    const staging = new Staging(this.device);
    try {
      const read = await checked(this.device, () =>
        Batch.run(this.device, (batch) => encode(new Downloader(batch, staging))),
      );
      return await read();
    } finally {
      staging.dispose();
    }
  }
}

/** Replay leaves out whatever the program got wrong, so any error here means that its results cannot be trusted. */
async function checked<T>(device: GPUDevice, work: () => T): Promise<T> {
  let result: T | undefined;
  const error = await firstError(device, () => (result = work()));
  if (error) throw new Error(`Replay failed: ${error}`);
  return result as T;
}
