import { createWriteStream } from 'node:fs';
import { Writable } from 'node:stream';
import { rewriteCapture } from '../../src/format/writer';
import { scratch } from './cli';

/** Saves a capture again with some parts changed, as a well-formed file. */
export async function rewritten({ capture }, changes) {
  const path = scratch('rewritten.fwcap');
  await rewriteCapture(capture, changes, Writable.toWeb(createWriteStream(path)));
  return path;
}
