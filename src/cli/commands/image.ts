import { Option } from 'commander';
import type { Command } from 'commander';
import { encode } from 'fast-png';
import { checkWritable, saveFile } from '../../host/files';
import { textureOf } from '../../model/attachments';
import { chooseSurface } from '../../model/choose-surface';
import type { SurfaceChoice } from '../../model/choose-surface';
import { toRgba8 } from '../../webgpu/texels';
import { openFrame, openTrustedReplay } from '../opening';
import { momentOption, outputOption, wholeNumber } from '../options';
import { note } from '../output';
import { encodeExr } from '../../model/exr';

async function run(file: string, options: SurfaceChoice & { output: string }): Promise<void> {
  checkWritable(options.output);
  const frame = await openFrame(file);
  const surface = chooseSurface(frame, options);
  const replay = await openTrustedReplay(frame);
  const texels = await replay.readSurface(frame.positionAt(options.event), surface, { sample: options.sample });
  const { width, height } = texels;
  await saveFile(
    options.output,
    /\.exr$/i.test(options.output) ? encodeExr(texels) : encode({ width, height, data: toRgba8(texels), channels: 4 }),
  );
  const texture = textureOf(frame, surface);
  const { format, sampleCount } = texture.descriptor;
  const sample = sampleCount > 1 ? `, sample ${options.sample ?? 0} of ${sampleCount}` : '';
  note(`Saved ${frame.nameOf(texture)} (${format}, ${width}×${height}${sample}) to ${options.output}.`);
}

export function addImage(program: Command): void {
  program
    .command('image')
    .description('save replayed texels as a PNG, or unclamped as an OpenEXR')
    .argument('<file>')
    .addOption(momentOption())
    .option('--texture <name>', "a label or an id (default: the event's first colour target, or the canvas)")
    .option('--mip <n>', 'the mip level', wholeNumber(0))
    .option('--layer <n>', 'the array layer, cube face or 3D slice', wholeNumber(0))
    .option('--sample <n>', 'the sample of a multisampled texture', wholeNumber(0))
    .addOption(
      new Option('--aspect <aspect>', 'the part of a depth-stencil texture').choices(['color', 'depth', 'stencil']),
    )
    .addOption(outputOption('the .png or .exr'))
    .action(run);
}
