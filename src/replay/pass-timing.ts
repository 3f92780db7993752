// GPU time for each pass, from timestamp queries on a replay of the whole frame.
import type { FrameEvent } from '../model/events';
import { Batch } from '../transfer/batch';
import { BufferUsage } from '../webgpu/flags';
import type { Engine } from './engine';
import type { Replay } from './replay';

/** The most that one set holds. It is reused when full, since Metal allows few sets in all. */
const SET_SIZE = 4096;
const MOST_RUNS = 5;
const TIME_BUDGET_MS = 1500;

export interface PassTime {
  event: number;
  /** From the start of the first pass. */
  startNs: number;
  durationNs: number;
}

export interface Timing {
  /** Passes that were refused, or whose timestamps were missing or ran backwards, are left out. */
  passes: PassTime[];
  spanNs: number;
  runs: number;
  /** The clock's step, as far as the readings show it. A duration of zero means "less than this". */
  resolutionNs: number;
}

type Readings = Map<number, [bigint, bigint]>;

async function measure(engine: Engine, passCount: number): Promise<Readings> {
  const { device } = engine;
  const querySet = device.createQuerySet({ type: 'timestamp', count: Math.min(SET_SIZE, passCount * 2) });
  const results = device.createBuffer({
    size: passCount * 16,
    usage: BufferUsage.QUERY_RESOLVE | BufferUsage.COPY_SRC,
  });
  const timed: FrameEvent[] = [];
  let resolved = 0;
  const resolve = ({ encoder }: Batch): void => {
    encoder.resolveQuerySet(querySet, 0, timed.length * 2 - resolved, results, resolved * 8);
    resolved = timed.length * 2;
  };
  try {
    engine.cursor.playWhole({
      beginPass(batch, pass, descriptor) {
        if (timed.length * 2 - resolved === SET_SIZE) resolve(batch);
        const index = timed.length * 2 - resolved;
        timed.push(pass);
        return {
          ...descriptor,
          timestampWrites: { querySet, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 },
        };
      },
    });
    const bytes = await engine.download((downloader) => {
      Batch.run(device, resolve);
      return downloader.buffer(results, { offset: 0, size: results.size });
    })();
    const times = new BigUint64Array(bytes.buffer, bytes.byteOffset, passCount * 2);
    const pairs = timed.map(({ id }, i): [number, [bigint, bigint]] => [id, [times[i * 2]!, times[i * 2 + 1]!]]);
    return new Map(pairs.filter(([, [begin, end]]) => begin > 0n && end >= begin));
  } finally {
    querySet.destroy();
    results.destroy();
  }
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1]!;
const gcd = (a: number, b: number): number => (b ? gcd(b, a % b) : a);

function earliest(readings: Readings): bigint {
  let first: bigint | undefined;
  for (const [begin] of readings.values()) if (first === undefined || begin < first) first = begin;
  return first ?? 0n;
}

/** Undefined if the device has no timestamp queries. */
export async function timePasses(replay: Replay): Promise<Timing | undefined> {
  if (!replay.device.features.has('timestamp-query')) return undefined;
  const { passes } = replay.frame;
  const runs: Readings[] = [];
  const run = (): Promise<Readings> => replay.exclusively((engine) => measure(engine, passes.length));
  if (passes.length) {
    // The first run pays for compiling pipelines, and is thrown away.
    await run();
    const deadline = Date.now() + TIME_BUDGET_MS;
    do runs.push(await run());
    while (runs.length < MOST_RUNS && Date.now() < deadline);
  }

  const origins = runs.map(earliest);
  let resolutionNs = origins.reduce((step, origin) => gcd(step, Math.abs(Number(origin - origins[0]!))), 0);
  const times = passes.flatMap(({ id }): PassTime[] => {
    const spans = runs.flatMap((readings, i) =>
      readings.has(id) ? [readings.get(id)!.map((time) => Number(time - origins[i]!))] : [],
    );
    resolutionNs = spans.flat().reduce(gcd, resolutionNs);
    return spans.length
      ? [
          {
            event: id,
            startNs: median(spans.map(([begin]) => begin!)),
            durationNs: median(spans.map(([begin, end]) => end! - begin!)),
          },
        ]
      : [];
  });
  const spanNs = times.reduce((end, { startNs, durationNs }) => Math.max(end, startNs + durationNs), 0);
  return { passes: times, spanNs, runs: runs.length, resolutionNs };
}
