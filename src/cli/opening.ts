// Opens a capture for a command, and says what the user should know before trusting its answer.
import { readCapture } from '../format/reader';
import { dawn } from '../host/dawn';
import { openFile } from '../host/files';
import type { OpenFile } from '../host/files';
import { Frame } from '../model/frame';
import { decodingIsDoubtful, gapsOf } from '../model/summary';
import { faultText, ownRefusal } from '../replay/faults';
import { Replay } from '../replay/replay';
import { SOFTWARE_DECODING, adapterName, isSameAdapter } from '../webgpu/adapter';
import { note } from './output';

/** Node warns about a file that is closed by the garbage collector. */
const files: OpenFile[] = [];

export async function openFrame(path: string): Promise<Frame> {
  const file = await openFile(path);
  files.push(file);
  return new Frame(await readCapture(file, path));
}

export const openReplay = async (frame: Frame): Promise<Replay> => Replay.open(await dawn(), frame);

/** Refuses to go on where the answer would be wrong. */
export async function openTrustedReplay(frame: Frame): Promise<Replay> {
  const replay = await openReplay(frame);
  const refusal = ownRefusal(frame, replay.faults);
  if (refusal) {
    const lacking = replay.missingFeatures.length ? ` It lacks ${replay.missingFeatures.join(', ')}.` : '';
    throw new Error(
      `This device refuses event ${refusal.event}, which the program's accepted: ${faultText(frame, refusal)}${lacking}`,
    );
  }
  const { adapter } = frame.capture.manifest.devices[0]!;
  if (!isSameAdapter(adapter, replay.adapter))
    note(`Captured on ${adapterName(adapter)}, replayed on ${adapterName(replay.adapter)}.`);
  if (decodingIsDoubtful(frame, replay.adapter)) note(SOFTWARE_DECODING);
  for (const gap of gapsOf(frame)) note(`Incomplete: ${gap}`);
  for (const fault of replay.faults.list.slice(0, 5))
    note(`Event ${fault.event} is invalid, so its work never ran: ${faultText(frame, fault)}`);
  return replay;
}
