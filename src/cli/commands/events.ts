import type { Command } from 'commander';
import { argumentsText, callText } from '../../model/call-text';
import { enclosing } from '../../model/events';
import { openFrame } from '../opening';
import { jsonOption } from '../options';
import { oneLine, printEach, printJson } from '../output';

async function run(file: string, { json }: { json?: boolean }): Promise<void> {
  const frame = await openFrame(file);
  const width = String(frame.events.length).length;
  if (!json)
    return printEach(
      frame.events.map(
        (event) => `${String(event.id).padStart(width)}  ${'  '.repeat(event.depth)}${oneLine(callText(frame, event))}`,
      ),
    );
  printJson(
    frame.events.map((event) => ({
      id: event.id,
      parent: enclosing(event, 'pass', 'group')?.id ?? null,
      name: event.command.name,
      label: event.label,
      container: event.container?.id ?? null,
      arguments: argumentsText(frame, event),
    })),
  );
}

export function addEvents(program: Command): void {
  program
    .command('events')
    .description('every recorded call, in the order that the queue ran them')
    .argument('<file>')
    .addOption(jsonOption())
    .action(run);
}
