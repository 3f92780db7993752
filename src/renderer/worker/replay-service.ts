// Every question that the inspector asks of a replay.
import { transfer } from 'comlink';
import type { Surface } from '../../model/attachments';
import type { Look } from '../../model/picture';
import type { Timing } from '../../model/timing';
import { profile } from '../../replay/profile';
import type { ProfileOptions } from '../../replay/profile';
import { verify } from '../../replay/verify';
import type { Verdict } from '../../replay/verify';
import type { ByteRange } from '../../transfer/regions';
import { pictureOf, thumbnailOf } from './pictures';
import type { Picture, PictureRequest } from './pictures';
import { ReplayHost } from './replay-host';
import type { JobTicket } from './replay-host';

export type { JobTicket, ReplayInfo } from './replay-host';

export class ReplayService extends ReplayHost {
  verify(): Promise<Verdict> {
    return this.current.use(verify);
  }

  async timing(options: ProfileOptions, ticket: JobTicket): Promise<Timing | null> {
    return (
      (await this.current.use((replay) => profile(replay, { ...options, progress: this.progress(ticket) }))) ?? null
    );
  }

  async picture(request: PictureRequest): Promise<Picture> {
    const picture = await this.current.use((replay) => pictureOf(replay, request));
    return transfer(picture, [picture.bitmap]);
  }

  thumbnail(position: number, surface: Surface, look: Look): Promise<ImageBitmap> {
    return this.current.use((replay) => thumbnailOf(replay, position, surface, look));
  }

  bytes(position: number, buffer: number, range: ByteRange): Promise<Uint8Array> {
    return this.current.use((replay) => replay.readBuffer(position, replay.frame.object({ id: buffer }), range));
  }
}
