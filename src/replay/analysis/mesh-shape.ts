// One instance of a draw as points and edges, before and after its vertex shader.
import type { DrawFacts } from '../../model/actions';
import { assemble, cornersOf, edgesOf, RESTART } from '../../model/primitives';
import { Engine } from '../engine';
import { instanceAround, meshLayout, meshRows, numbersFrom, positionName, type MeshRow } from './mesh';

const MOST_ROWS = 60_000;

export interface MeshShape {
  /** The mesh row of the first point. */
  firstRow: number;
  /** Four numbers for each row: from the input named, and in clip space. A row that has none has NaN. */
  before?: { name: string; points: Float32Array };
  after: Float32Array;
  /** Pairs of points. */
  edges: Uint32Array;
  truncated: boolean;
}

export async function meshShape(engine: Engine, draw: DrawFacts, row: number): Promise<MeshShape> {
  const layout = await meshLayout(engine, draw);
  const { first, count } = instanceAround(layout, row);
  const rows = await meshRows(engine, draw, layout, numbersFrom(first, Math.min(count, MOST_ROWS)));
  const points = (pick: (row: MeshRow) => number[] | undefined): Float32Array =>
    Float32Array.from(rows.flatMap((each) => Object.assign([0, 0, 0, 1], pick(each) ?? [NaN])));
  const candidates = layout.inputs.filter(({ perInstance, count: length }) => !perInstance && length > 1);
  const name = (candidates.find((column) => /pos/i.test(column.name)) ?? candidates[0])?.name;
  const output = positionName(engine.frame, draw) ?? '';
  const { topology } = draw.descriptor.primitive;
  return {
    firstRow: first,
    before: name ? { name, points: points(({ inputs }) => inputs[name]?.slice(0, 3)) } : undefined,
    after: points(({ outputs }) => outputs[output]),
    edges:
      cornersOf(topology) > 1
        ? edgesOf(
            assemble(
              topology,
              rows.map(({ vertex }) => vertex ?? RESTART),
            ),
            cornersOf(topology),
          )
        : new Uint32Array(),
    truncated: count > MOST_ROWS,
  };
}
