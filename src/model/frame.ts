import type { Capture, CapturedAs, CapturedObject } from '../format/capture';
import type { Stage } from '../webgpu/descriptors';
import type { ObjectKind, Ref } from '../webgpu/idl';
import { OBJECTS } from '../webgpu/objects';
import type { ObjectLookup } from '../webgpu/resource-use';
import { reflect } from '../webgpu/wgsl-reflection';
import type { Reflection, ShaderBinding } from '../webgpu/wgsl-reflection';
import { buildEvents } from './events';
import type { FrameEvent } from './events';

export type TextureObject = CapturedAs<'texture' | 'externalTexture'>;

export const isTexture = (object: CapturedObject): object is TextureObject =>
  object.kind === 'texture' || object.kind === 'externalTexture';

/** A capture with its events numbered: what every question about a frame starts from. */
export class Frame implements ObjectLookup {
  readonly events: readonly FrameEvent[];
  readonly frameStarts: ReadonlyMap<number, number>;
  readonly passes: readonly FrameEvent[];
  readonly actions: readonly FrameEvent[];
  private readonly reflections = new Map<number, Reflection>();

  constructor(readonly capture: Capture) {
    ({ events: this.events, frameStarts: this.frameStarts } = buildEvents(capture));
    this.passes = this.events.filter(({ command }) => command.opens === 'pass');
    this.actions = this.events.filter(({ command }) => command.work);
  }

  get objects(): readonly CapturedObject[] {
    return this.capture.objects;
  }

  event(id: number): FrameEvent {
    const event = this.events[id - 1];
    if (!event) throw new Error(`There is no event ${id}: this capture has events 1 to ${this.events.length}.`);
    return event;
  }

  object({ id }: Ref): CapturedObject {
    return this.objects[id - 1]!;
  }

  /** Undefined for an object of another kind, which only a program's mistake or an unknown object can put there. */
  objectOf<K extends ObjectKind>(kind: K, ref: Ref | null | undefined): CapturedAs<K> | undefined {
    const object = ref && this.object(ref);
    return object?.kind === kind ? (object as CapturedAs<K>) : undefined;
  }

  /** Its label, or failing that something that tells it from the others. */
  nameOf(ref: Ref): string {
    const object = this.object(ref);
    if (object.canvas) return object.canvas > 1 ? `Canvas ${object.canvas}` : 'Canvas';
    if (object.label) return object.label;
    return object.kind === 'textureView'
      ? this.nameOf(object.descriptor.texture)
      : `${OBJECTS[object.kind].title} ${object.id}`;
  }

  stagesOf(pipelineRef: Ref): Stage[] {
    const pipeline = this.object(pipelineRef);
    if (pipeline.kind === 'computePipeline') return [pipeline.descriptor.compute];
    if (pipeline.kind !== 'renderPipeline') return [];
    const { vertex, fragment } = pipeline.descriptor;
    return fragment ? [vertex, fragment] : [vertex];
  }

  reflection(module: Ref): Reflection {
    if (!this.reflections.has(module.id)) {
      const code = this.objectOf('shaderModule', module)?.descriptor.code;
      this.reflections.set(module.id, code === undefined ? { failure: 'Its source was not captured.' } : reflect(code));
    }
    return this.reflections.get(module.id)!;
  }

  /** Every variable that a pipeline's modules declare at a binding. Undefined if one of them cannot be parsed. */
  declarationsAt(pipeline: Ref, group: number, binding: number): ShaderBinding[] | undefined {
    const found: ShaderBinding[] = [];
    for (const { module } of this.stagesOf(pipeline)) {
      const reflection = this.reflection(module);
      if ('failure' in reflection) return undefined;
      found.push(...reflection.bindings.filter((declared) => declared.group === group && declared.binding === binding));
    }
    return found;
  }

  shadersOnlyRead(pipeline: Ref, group: number, binding: number): boolean {
    const declarations = this.declarationsAt(pipeline, group, binding);
    return !!declarations?.length && declarations.every(({ writable }) => !writable);
  }
}
