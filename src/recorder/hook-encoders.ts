// Hooks that log what goes into command and bundle encoders. Passes are logged only while a capture is wanted:
// otherwise the program gets them untouched, and a draw costs nothing extra.
import { COMMANDS, commandNamed } from '../webgpu/commands';
import type { Call, Command, Receiver } from '../webgpu/commands';
import { honestCopySource } from './added-usage';
import { callOf, settleArguments, settleDescriptor } from './arguments';
import { afterSetter, interceptMethod, methodNames } from './intercept';
import type { GpuScope } from './intercept';
import type { Recorder } from './recorder';
import type { EncoderLog } from './registry';

type Method = (...args: unknown[]) => unknown;

/** An encoder or pass that the program holds. */
interface Open {
  log: EncoderLog;
  opening: Call;
  ended: boolean;
}

const PASSES: Record<string, { on: Receiver; className: string }> = {
  beginRenderPass: { on: 'renderPass', className: 'GPURenderPassEncoder' },
  beginComputePass: { on: 'computePass', className: 'GPUComputePassEncoder' },
};

const { setPrototypeOf } = Object;

class EncoderHooks {
  private readonly open = new WeakMap<object, Open>();
  private readonly passPrototypes = new Map<string, object>();

  constructor(
    private readonly recorder: Recorder,
    private readonly scope: GpuScope,
  ) {}

  install(): void {
    this.hookOpening('createCommandEncoder');
    this.hookOpening('createRenderBundleEncoder');
    this.hookCalls('encoder', 'GPUCommandEncoder');
    this.hookCalls('bundle', 'GPURenderBundleEncoder');
    for (const [name, { on, className }] of Object.entries(PASSES))
      this.passPrototypes.set(name, this.recordingPrototype(on, className));
    for (const className of ['GPUCommandEncoder', 'GPURenderPassEncoder', 'GPUComputePassEncoder']) {
      afterSetter<GPUObjectBase>(this.scope[className]?.prototype, 'label', (self) => {
        const descriptor = this.open.get(self)?.opening.args[0] as GPUObjectDescriptorBase | undefined;
        if (descriptor) descriptor.label = self.label;
      });
    }
  }

  private hookOpening(name: string): void {
    const { recorder } = this;
    const command = commandNamed(name);
    interceptMethod<GPUDevice, object>(this.scope.GPUDevice?.prototype, name, (self, args, forward) => {
      const isBundle = name === 'createRenderBundleEncoder';
      if (isBundle && args.length) args[0] = settleDescriptor(command.params[0]!, args[0]);
      else settleArguments(command, args);
      const encoder = forward(args);
      recorder.safely(() => {
        const device = recorder.registry.devices.get(self);
        if (!device) return;
        const opening = callOf(recorder.registry, 'device', command, args);
        this.open.set(encoder, {
          opening,
          ended: false,
          log: { device, calls: isBundle ? [] : [opening], partial: false, submitted: false },
        });
      });
      return encoder;
    });
  }

  private hookCalls(on: Receiver, className: string): void {
    const { recorder } = this;
    const prototype = this.scope[className]?.prototype;
    for (const name of methodNames(prototype)) {
      const command = knownCommand(name, on);
      interceptMethod<object, object>(prototype, name, (self, args, forward) => {
        const encoder = this.open.get(self);
        if (!encoder) return forward(args);
        if (command) settleArguments(command, args);
        const passed = [...args];
        if (name.startsWith('copy') && args.length)
          recorder.safely(() => (passed[0] = honestCopySource(recorder.registry, args[0])));
        const result = forward(passed);
        const call = this.log(encoder, on, command, args, `${className}.${name}`);
        if (call && name in PASSES) this.passBegun(encoder.log, call, result);
        if (name === 'finish') recorder.safely(() => this.finished(self, encoder, result));
        return result;
      });
    }
  }

  private passBegun(log: EncoderLog, opening: Call, pass: object): void {
    if (!this.recorder.wantsPasses) {
      log.partial = true;
      return;
    }
    this.open.set(pass, { log, opening, ended: false });
    setPrototypeOf(pass, this.passPrototypes.get(opening.command.name)!);
  }

  private finished(native: object, { log, opening }: Open, result: object): void {
    const { registry } = this.recorder;
    this.open.delete(native);
    if (opening.command.name === 'createCommandEncoder') registry.commandBuffers.set(result, log);
    else if (!log.partial)
      registry.track(result as GPURenderBundle, 'renderBundle', opening.args[0], log.device).calls = log.calls;
  }

  /** Sits between a native pass and its own prototype, so the pass is still the real thing to everything else. */
  private recordingPrototype(on: Receiver, className: string): object {
    const native = (this.scope[className]?.prototype ?? {}) as Record<string, Method>;
    const recording = Object.create(native) as Record<string, Method>;
    for (const name of methodNames(native)) {
      const command = knownCommand(name, on);
      const method = `${className}.${name}`;
      const log = (self: object, args: unknown[]): void => {
        const pass = this.open.get(self);
        if (!pass) return;
        this.log(pass, on, command, args, method);
        if (command?.closes === 'pass') pass.ended = true;
      };
      recording[name] = function (this: object, ...args: unknown[]): unknown {
        if (command) settleArguments(command, args);
        const result = native[name]!.apply(this, args);
        log(this, args);
        return result;
      };
      Object.defineProperties(recording[name], { name: { value: name }, length: { value: native[name]!.length } });
    }
    return recording;
  }

  private log(
    { log, ended }: Open,
    on: Receiver,
    command: Command | undefined,
    args: unknown[],
    method: string,
  ): Call | undefined {
    try {
      const call = command ? callOf(this.recorder.registry, on, command, args) : unknownCall(on, method);
      if (ended) call.fault = 'The pass had already ended.';
      log.calls.push(call);
      return call;
    } catch (error) {
      log.partial = true;
      this.recorder.fail(error);
      return undefined;
    }
  }
}

export function knownCommand(name: string, on: Receiver): Command | undefined {
  const command = COMMANDS.get(name);
  return command?.on.includes(on) ? command : undefined;
}

export const unknownCall = (on: Receiver, method: string): Call => ({
  on,
  command: commandNamed('unknownCall'),
  args: [method],
});

export function hookEncoders(recorder: Recorder, scope: GpuScope): void {
  new EncoderHooks(recorder, scope).install();
}
