import type { Command } from 'commander';
import type { CapturedObject } from '../../format/capture';
import { isMissing } from '../../format/container';
import { checkWritable, saveFile } from '../../host/files';
import { findObject } from '../../model/find-object';
import { byteLengthOf } from '../../model/summary';
import { bytesText } from '../../model/units';
import type { Replay } from '../../replay/replay';
import { splitRange } from '../../transfer/regions';
import { openFrame, openTrustedReplay } from '../opening';
import { momentOption, outputOption } from '../options';
import { note } from '../output';

async function* chunks(replay: Replay, at: number, buffer: CapturedObject): AsyncGenerator<Uint8Array> {
  for (const range of splitRange({ offset: 0, size: byteLengthOf(buffer) }))
    yield await replay.readBuffer(at, buffer, range);
}

async function run(file: string, options: { buffer: string; event?: number; output: string }): Promise<void> {
  checkWritable(options.output);
  const frame = await openFrame(file);
  const buffer = findObject(
    frame,
    options.buffer,
    'buffer',
    frame.objects.filter(({ kind }) => kind === 'buffer' || kind === 'querySet'),
  );
  const at = frame.positionAt(options.event);
  await saveFile(options.output, chunks(await openTrustedReplay(frame), at, buffer));
  if (isMissing(buffer.contents))
    note(`Bytes that the frame had not written by then are unknown, and saved as zero. ${buffer.contents.missing}`);
  note(`Saved ${frame.nameOf(buffer)} (${bytesText(byteLengthOf(buffer))}) to ${options.output}.`);
}

export function addBuffer(program: Command): void {
  program
    .command('buffer')
    .description("save a buffer's replayed bytes")
    .argument('<file>')
    .requiredOption('--buffer <name>', 'a label or an id')
    .addOption(momentOption())
    .addOption(outputOption('the bytes'))
    .action(run);
}
