// Puts the recorder between a program and a native method or property.

/** The global object, or the `globals` of Dawn's Node module. */
export type GpuScope = Record<string, { prototype: object } | undefined>;

export type Forward<Result> = (args: unknown[]) => Result;
export type Handler<Self, Result> = (self: Self, args: unknown[], forward: Forward<Result>) => Result;

// Taken before the program runs, which may replace them.
const { apply } = Reflect;
const { defineProperty, getOwnPropertyDescriptor } = Object;

let ownCalls = 0;
let programCalls = 0;

/** Runs the recorder's own WebGPU calls, which pass through every hook unseen. */
export function asRecorder<T>(work: () => T): T {
  ownCalls++;
  try {
    return work();
  } finally {
    ownCalls--;
  }
}

export const insideProgramCall = (): boolean => programCalls > 0;

// A proxy keeps the function's name and length, and still prints as native code.
function proxied<Self, Result>(native: (...args: unknown[]) => Result, handler: Handler<Self, Result>): typeof native {
  return new Proxy(native, {
    apply(_, self: Self, args: unknown[]): Result {
      if (ownCalls) return apply(native, self, args);
      programCalls++;
      try {
        return handler(self, args, (passed) => apply(native, self, passed));
      } finally {
        programCalls--;
      }
    },
  });
}

function replace<Self, Result>(
  owner: object | undefined,
  name: string,
  part: 'value' | 'get' | 'set',
  handler: Handler<Self, Result>,
): void {
  const property = owner && getOwnPropertyDescriptor(owner, name);
  const native = (property as Record<string, unknown> | undefined)?.[part];
  if (typeof native !== 'function' || !property?.configurable) return;
  defineProperty(owner, name, { ...property, [part]: proxied(native as () => Result, handler) });
}

/** Each of these does nothing where the implementation lacks the member. */
export function interceptMethod<Self, Result = unknown>(
  owner: object | undefined,
  name: string,
  handler: Handler<Self, Result>,
): void {
  replace(owner, name, 'value', handler);
}

export function interceptGetter<Self, Result>(
  owner: object | undefined,
  name: string,
  handler: Handler<Self, Result>,
): void {
  replace(owner, name, 'get', handler);
}

export function afterSetter<Self>(owner: object | undefined, name: string, after: (self: Self) => void): void {
  replace<Self, void>(owner, name, 'set', (self, args, forward) => {
    forward(args);
    after(self);
  });
}

export function methodNames(prototype: object | undefined): string[] {
  const names = prototype ? Object.getOwnPropertyNames(prototype) : [];
  return names.filter(
    (name) => name !== 'constructor' && typeof getOwnPropertyDescriptor(prototype, name)?.value === 'function',
  );
}
