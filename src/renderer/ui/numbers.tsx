import type { ReactNode } from 'react';
import { floatText } from '../../model/units';

/** Short enough for a column; the full value is in the title. */
export const shortText = (value: number): string =>
  Number.isInteger(value) && Math.abs(value) < 1e10
    ? String(value)
    : floatText(Number(value.toPrecision(Math.abs(value) < 1e-3 ? 2 : 4)));

/** A vector in even columns. Those that differ from `before` are marked. */
export function Numbers({
  values,
  before,
  exact,
}: {
  values: readonly number[];
  before?: readonly number[];
  exact?: boolean;
}): ReactNode {
  return (
    <span className={`numbers mono ${exact ? 'exact' : ''}`}>
      {values.map((value, i) => {
        const text = exact ? floatText(value) : shortText(value);
        const changed = before && !Object.is(before[i], value);
        return (
          <span
            key={i}
            className={Number.isFinite(value) ? '' : 'bad'}
            title={changed ? `Was ${floatText(before[i]!)}` : floatText(value)}
          >
            {changed ? <mark>{text}</mark> : text}{' '}
          </span>
        );
      })}
    </span>
  );
}

export const Swatch = ({ colour }: { colour: readonly number[] }): ReactNode => (
  <span
    className="swatch"
    style={{
      background: `rgb(${colour
        .slice(0, 3)
        .map((value) => Math.round(value * 255) || 0)
        .join(' ')})`,
    }}
  />
);
