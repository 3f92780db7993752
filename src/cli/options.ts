import { InvalidArgumentError, Option } from 'commander';

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d{1,15}$/.test(text.trim()) || Number(text) < least)
      throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
    return Number(text);
  };
}

export function positiveNumber(text: string): number {
  if (!(Number(text) > 0 && Number.isFinite(Number(text))))
    throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

export const jsonOption = (): Option => new Option('--json', 'print JSON');
export const outputOption = (what: string): Option =>
  new Option('-o, --output <file>', `where to write ${what}`).makeOptionMandatory();
export const eventOption = (): Option =>
  new Option('--event <id>', 'the event, as `framewalk events` numbers them').argParser(wholeNumber(1));

/** For replay, which can also stop before the first event. */
export const momentOption = (): Option =>
  new Option('--event <id>', "just after this event; 0 is the frame's start (default: its end)").argParser(
    wholeNumber(0),
  );

export const rootOption = (): Option =>
  new Option('--root <folder>', 'the folder to serve a local page from (default: its own)');
export const isolateOption = (): Option =>
  new Option('--isolate', 'serve a local page cross-origin isolated, for SharedArrayBuffer');
