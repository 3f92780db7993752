import { createWriteStream } from 'node:fs';
import { Writable } from 'node:stream';
import { CaptureWriter } from '../../src/format/writer';
import { BlobRef } from '../../src/webgpu/idl';
import { scratch } from './cli';

/** Saves a capture again with some parts changed, as a well-formed file. */
export async function rewritten({ capture }, changes) {
  const path = scratch('rewritten.fwcap');
  const writer = new CaptureWriter(Writable.toWeb(createWriteStream(path)));
  const pieces = capture.objects.flatMap(({ contents, results }) => [contents, results].filter(Array.isArray).flat());
  for (const data of [...pieces.map((piece) => piece.data), ...capture.calls.flatMap(({ args }) => args)]) {
    if (data instanceof BlobRef) await writer.store(await capture.load(data));
  }
  await writer.finish({ ...capture, ...changes });
  return path;
}
