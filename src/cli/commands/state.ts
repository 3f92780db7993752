import type { Command } from 'commander';
import { callText } from '../../model/call-text';
import type { Frame } from '../../model/frame';
import { stateAt } from '../../model/state';
import type { State } from '../../model/state';
import {
  attachmentOpsText,
  attachmentRole,
  attachmentShapeText,
  fixedStateOf,
  rangeText,
} from '../../model/state-text';
import { openFrame } from '../opening';
import { eventOption, jsonOption } from '../options';
import { print, printJson, table } from '../output';

function rowsOf(frame: Frame, state: State): string[][] {
  const { pass, pipeline, bindGroups, vertexBuffers, indexBuffer, immediates, attachments } = state;
  if (!pass) return [['Pass', 'none: state exists only inside a pass']];
  const name = frame.nameOf.bind(frame);
  return [
    ['Pass', `${pass.label || pass.type} (event ${pass.id})`],
    ['Pipeline', pipeline ? name(pipeline) : 'none'],
    ...bindGroups.flatMap((group) => [
      [
        `Bind group ${group.index}`,
        name(group) + (group.dynamicOffsets.length ? `, dynamic offsets ${group.dynamicOffsets.join(', ')}` : ''),
      ],
      ...group.entries.map((entry) => [
        `  ${entry.binding} ${entry.name ?? ''}`,
        [name(entry.resource), rangeText(entry)].filter(Boolean).join(', '),
      ]),
    ]),
    ...immediates.map((range) => ['Immediates', rangeText(range)]),
    ...vertexBuffers.map((bound) => [`Vertex buffer ${bound.slot}`, `${name(bound.buffer)}, ${rangeText(bound)}`]),
    ...(indexBuffer
      ? [['Index buffer', `${name(indexBuffer.buffer)}, ${indexBuffer.format}, ${rangeText(indexBuffer)}`]]
      : []),
    ...fixedStateOf(state).map(({ title, text }) => [title, text]),
    ...attachments.map((attachment) => {
      const resolve = attachment.resolveTarget ? `, resolved to ${name(attachment.resolveTarget)}` : '';
      return [
        attachmentRole(attachment),
        `${name(attachment.texture)}, ${attachmentShapeText(attachment)}, ${attachmentOpsText(attachment)}${resolve}`,
      ];
    }),
  ];
}

async function run(file: string, { event, json }: { event: number; json?: boolean }): Promise<void> {
  const frame = await openFrame(file);
  const state = stateAt(frame, event);
  if (json) printJson(state);
  else print(...table([[`Event ${event}`, callText(frame, frame.event(event))], ...rowsOf(frame, state)]));
}

export function addState(program: Command): void {
  program
    .command('state')
    .description('the pipeline state at an event')
    .argument('<file>')
    .addOption(eventOption().makeOptionMandatory())
    .addOption(jsonOption())
    .action(run);
}
