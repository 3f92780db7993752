import { InvalidArgumentError, Option, type Command } from 'commander';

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

export const replaceOption = (): Option =>
  new Option('--replace <name=file>', 'replay with this WGSL file in place of a module; may be repeated').argParser(
    (text, earlier: string[] = []) => [...earlier, text],
  );

export function numberList(form: string, fewest: number, most = fewest): (text: string) => number[] {
  return (text) => {
    const parts = text.split(',').map((part) => part.trim());
    if (parts.length < fewest || parts.length > most || !parts.every((part) => /^\d{1,9}$/.test(part)))
      throw new InvalidArgumentError(`It must be ${form}, in whole numbers.`);
    return parts.map(Number);
  };
}

export const captureCommand = (program: Command, name: string, description: string): Command =>
  program.command(name).description(description).argument('<file>', 'a capture');

export const addSurfaceOptions = (command: Command, otherwise: string): Command =>
  command
    .option('--texture <name>', `a label or an id (default: ${otherwise})`)
    .option('--mip <n>', 'the mip level', wholeNumber(0))
    .option('--layer <n>', 'the array layer, cube face or 3D slice', wholeNumber(0))
    .option('--sample <n>', 'the sample of a multisampled texture', wholeNumber(0))
    .addOption(
      new Option('--aspect <aspect>', 'the part of a depth-stencil texture').choices(['color', 'depth', 'stencil']),
    );
