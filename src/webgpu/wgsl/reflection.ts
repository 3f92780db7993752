// What a pipeline stage's entry point declares and uses.
import type { DataType } from '../data-types';
import { messageOf } from '../errors';
import { entryPoint, portsOf, reachedNames, usedBindings } from './interface';
import type { Port, StageName } from './interface';
import { layoutOf } from './layout';
import { outlineOf } from './outline';
import type { Global, Outline } from './outline';

export interface Failure {
  failure: string;
}

export interface ShaderVariable {
  name: string;
  type: string;
  writable: boolean;
  /** For buffers. */
  layout?: DataType | Failure;
}

export interface ShaderBinding extends ShaderVariable {
  group: number;
  binding: number;
}

export interface StageReflection {
  entryPoint: string;
  line: number;
  bindings: ShaderBinding[];
  immediates?: ShaderVariable;
  inputs: Port[];
  outputs: Port[];
}

export type Reflection = StageReflection | Failure;

function orFailure<T>(work: () => T): T | Failure {
  try {
    return work();
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

function describe(outline: Outline, { name, type = '', space }: Global): ShaderVariable {
  const writable = /write/.test(
    space || (/^texture_storage.*/.exec(outline.globals.get(type)?.value ?? type)?.[0] ?? ''),
  );
  return { name, type, writable, layout: space ? orFailure(() => layoutOf(outline, type)) : undefined };
}

export function reflect(code: string, stage: StageName, name: string | undefined): Reflection {
  return orFailure(() => {
    const outline = outlineOf(code);
    const entry = entryPoint(outline, stage, name);
    const immediates = [...reachedNames(outline, entry)]
      .map((reached) => outline.globals.get(reached))
      .find((variable) => variable?.space === 'immediate');
    return {
      entryPoint: entry.name,
      line: entry.line,
      bindings: usedBindings(outline, entry).map((used) => ({
        ...used,
        ...describe(outline, outline.globals.get(used.name)!),
      })),
      immediates: immediates && describe(outline, immediates),
      inputs: portsOf(outline, entry.parameters),
      outputs: portsOf(outline, [entry.result]),
    };
  });
}
