// Encodes calls just as the program did, groups and bundles included, to learn whether they are valid.
import type { Call } from '../webgpu/commands';
import { drawSingly, needsSingleDraws } from './multi-draw';
import { invoke } from './object-pool';
import type { ObjectPool } from './object-pool';

interface Level {
  receiver: object;
  groups: number;
  inQuery: boolean;
}

const levelFor = (receiver: object): Level => ({ receiver, groups: 0, inQuery: false });

function tidy({ receiver, groups, inQuery }: Level): void {
  if (inQuery) invoke(receiver, 'endOcclusionQuery', []);
  for (let open = 0; open < groups; open++) invoke(receiver, 'popDebugGroup', []);
}

/** Timestamps that this device cannot take are left out, not held against the program. */
function isUnavailable({ command }: Call, args: unknown[]): boolean {
  return (
    command.name === 'unknownCall' ||
    command.name === 'writeTimestamp' ||
    (command.name === 'resolveQuerySet' && !args[0])
  );
}

/** Returns what `finish` made. Calls that stop short of `finish` are closed properly, so a valid beginning stays valid. */
export function encodeExactly(pool: ObjectPool, encoder: object, calls: readonly Call[]): object {
  const outer = levelFor(encoder);
  let pass: Level | undefined;
  let endedPass: Level | undefined;
  for (const call of calls) {
    const { on, command } = call;
    const level = on === 'encoder' || on === 'bundle' ? outer : call.fault ? endedPass : pass;
    if (!level) throw new Error('It is called outside a pass.');
    const args = pool.argumentsOf(call);
    if (isUnavailable(call, args)) continue;
    if (needsSingleDraws(pool.device, call)) {
      drawSingly(level.receiver as GPURenderPassEncoder, call, args);
      continue;
    }
    const result = invoke(level.receiver, command.name, args) as object;
    if (command.closes === 'encoder') return result;
    if (command.opens === 'pass') pass = levelFor(result);
    else if (command.closes === 'pass' && level === pass) [endedPass, pass] = [pass, undefined];
    else if (command.opens === 'group') level.groups++;
    else if (command.closes === 'group') level.groups--;
    else if (command.name.endsWith('OcclusionQuery')) level.inQuery = command.name === 'beginOcclusionQuery';
  }
  if (pass) {
    tidy(pass);
    invoke(pass.receiver, 'end', []);
  }
  tidy(outer);
  return invoke(encoder, 'finish', []) as object;
}
